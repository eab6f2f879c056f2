# yaml-language-server: $schema=../../schema/manifest.json
description: >-
  Nine constant settings of each method on the network of Figure 4. MXL is chosen by its frames to a gap of 0.01,
  and the scalar learners by the final gap of their last iterate.
seed: 1000  # the figures use seed 1
runs: 2
frames: 20000
network: {users: 50, rx_antennas: 128, tx_antennas: 3}
channel: {model: cost2100}
algorithms:
  - {kind: mxl, step: 1, frames: 200, sweep: {step: [0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1]}}
  - {kind: mxl0, label: mxl0 δ 0.1, radius: 0.1, step: 1, sweep: {step: [3.0e-9, 1.0e-8, 3.0e-8]}}
  - {kind: mxl0, label: mxl0 δ 0.2, radius: 0.2, step: 1, sweep: {step: [1.0e-8, 3.0e-8, 1.0e-7]}}
  - {kind: mxl0, label: mxl0 δ 0.4, radius: 0.4, step: 1, sweep: {step: [3.0e-8, 1.0e-7, 3.0e-7]}}
  - {kind: mxl0+, label: mxl0+ δ 0.01, radius: 0.01, step: 1, sweep: {step: [1.0e-4, 2.0e-4, 4.0e-4]}}
  - {kind: mxl0+, label: mxl0+ δ 0.03, radius: 0.03, step: 1, sweep: {step: [3.0e-4, 6.0e-4, 0.0012]}}
  - {kind: mxl0+, label: mxl0+ δ 0.09, radius: 0.09, step: 1, sweep: {step: [9.0e-4, 0.0018, 0.0036]}}
  - {kind: ucd-mxl0+, label: ucd-mxl0+ δ 0.01, radius: 0.01, step: 1, frames: 200000, sweep: {step: [5.0e-4, 0.001, 0.002]}}
  - {kind: ucd-mxl0+, label: ucd-mxl0+ δ 0.03, radius: 0.03, step: 1, frames: 200000, sweep: {step: [0.0015, 0.003, 0.006]}}
  - {kind: ucd-mxl0+, label: ucd-mxl0+ δ 0.09, radius: 0.09, step: 1, frames: 200000, sweep: {step: [0.0045, 0.009, 0.018]}}
figures:
  - {name: tuning, x: step, of: last}
table: {name: tune-fig4, of: last}
