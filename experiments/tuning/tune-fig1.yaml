# yaml-language-server: $schema=../../schema/manifest.json
description: >-
  Nine constant settings of each method on the network of Figure 1. MXL is chosen by its frames to a gap of 0.01,
  and the scalar learners by their final transmitted gap.
seed: 1000  # the figures use seed 1
runs: 2
frames: 30000
network: {users: 60, rx_antennas: 128, tx_antennas: [2, 4, 8]}
channel: {model: cost2100}
algorithms:
  - {kind: mxl, step: 1, frames: 200, sweep: {step: [0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1]}}
  - {kind: mxl0, label: mxl0 δ 0.015, radius: 0.015, step: 1, sweep: {step: [3.0e-11, 1.0e-10, 3.0e-10]}}
  - {kind: mxl0, label: mxl0 δ 0.045, radius: 0.045, step: 1, sweep: {step: [3.0e-10, 1.0e-9, 3.0e-9]}}
  - {kind: mxl0, label: mxl0 δ 0.13, radius: 0.13, step: 1, sweep: {step: [3.0e-9, 1.0e-8, 3.0e-8]}}
  - {kind: mxl0+, label: mxl0+ δ 0.005, radius: 0.005, step: 1, sweep: {step: [2.5e-5, 5.0e-5, 7.5e-5]}}
  - {kind: mxl0+, label: mxl0+ δ 0.01, radius: 0.01, step: 1, sweep: {step: [5.0e-5, 1.0e-4, 1.5e-4]}}
  - {kind: mxl0+, label: mxl0+ δ 0.02, radius: 0.02, step: 1, sweep: {step: [1.0e-4, 2.0e-4, 3.0e-4]}}
figures:
  - {name: tuning, x: step, of: transmitted}
table: {name: tune-fig1, of: last}
