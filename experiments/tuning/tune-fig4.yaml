# yaml-language-server: $schema=../../schema/manifest.json
description: >-
  Nine constant settings of each method on the network of Figure 4: three radii with three ratios of step to radius.
  Among the settings that leave no drop below the uniform rate, if there are any, MXL is chosen by its median frames to
  a gap of 0.01, and a scalar learner by the median final gap of its last iterate.
seed: 1000  # the figures use seed 1
runs: 8
frames: 20000
network: {users: 50, rx_antennas: 128, tx_antennas: 3}
channel: {model: cost2100}
algorithms:
  - {kind: mxl, step: 1, frames: 100, sweep: {step: [0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1]}}
  - {kind: mxl0, label: mxl0 δ 0.1, radius: 0.1, step: 1, sweep: {step: [1.0e-10, 1.0e-9, 1.0e-8]}}
  - {kind: mxl0, label: mxl0 δ 0.2, radius: 0.2, step: 1, sweep: {step: [2.0e-10, 2.0e-9, 2.0e-8]}}
  - {kind: mxl0, label: mxl0 δ 0.4, radius: 0.4, step: 1, sweep: {step: [4.0e-10, 4.0e-9, 4.0e-8]}}
  - {kind: mxl0+, label: mxl0+ δ 0.015, radius: 0.015, step: 1, sweep: {step: [9.6e-5, 1.5e-4, 2.4e-4]}}
  - {kind: mxl0+, label: mxl0+ δ 0.03, radius: 0.03, step: 1, sweep: {step: [1.92e-4, 3.0e-4, 4.8e-4]}}
  - {kind: mxl0+, label: mxl0+ δ 0.06, radius: 0.06, step: 1, sweep: {step: [3.84e-4, 6.0e-4, 9.6e-4]}}
  - {kind: ucd-mxl0+, label: ucd-mxl0+ δ 0.02, radius: 0.02, step: 1, frames: 200000, sweep: {step: [5.0e-4, 1.0e-3, 2.0e-3]}}
  - {kind: ucd-mxl0+, label: ucd-mxl0+ δ 0.04, radius: 0.04, step: 1, frames: 200000, sweep: {step: [1.0e-3, 2.0e-3, 4.0e-3]}}
  - {kind: ucd-mxl0+, label: ucd-mxl0+ δ 0.08, radius: 0.08, step: 1, frames: 200000, sweep: {step: [2.0e-3, 4.0e-3, 8.0e-3]}}
figures:
  - {name: tuning, x: step, of: last}
table: {name: tune-fig4, of: last}
