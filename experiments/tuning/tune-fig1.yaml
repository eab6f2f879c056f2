# yaml-language-server: $schema=../../schema/manifest.json
description: >-
  Nine constant settings of each method on the network of Figure 1: three radii with three ratios of step to radius.
  Among the settings that leave no drop below the uniform rate, if there are any, MXL is chosen by its median frames to
  a gap of 0.01, and a scalar learner by its median final transmitted gap.
seed: 1000  # the figures use seed 1
runs: 8
frames: 30000
network: {users: 60, rx_antennas: 128, tx_antennas: [2, 4, 8]}
channel: {model: cost2100}
algorithms:
  - {kind: mxl, step: 1, frames: 100, sweep: {step: [0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1]}}
  - {kind: mxl0, label: mxl0 δ 0.005, radius: 0.005, step: 1, sweep: {step: [1.5e-11, 1.5e-10, 1.5e-9]}}
  - {kind: mxl0, label: mxl0 δ 0.015, radius: 0.015, step: 1, sweep: {step: [4.5e-11, 4.5e-10, 4.5e-9]}}
  - {kind: mxl0, label: mxl0 δ 0.045, radius: 0.045, step: 1, sweep: {step: [1.35e-10, 1.35e-9, 1.35e-8]}}
  - {kind: mxl0+, label: mxl0+ δ 0.0025, radius: 0.0025, step: 1, sweep: {step: [2.5e-5, 4.0e-5, 6.25e-5]}}
  - {kind: mxl0+, label: mxl0+ δ 0.005, radius: 0.005, step: 1, sweep: {step: [5.0e-5, 8.0e-5, 1.25e-4]}}
  - {kind: mxl0+, label: mxl0+ δ 0.01, radius: 0.01, step: 1, sweep: {step: [1.0e-4, 1.6e-4, 2.5e-4]}}
  - {kind: mxl0+, label: noisy δ 0.016, radius: 0.016, step: 1, noise: 0.1, sweep: {step: [2.56e-5, 5.12e-5, 1.02e-4]}}
  - {kind: mxl0+, label: noisy δ 0.032, radius: 0.032, step: 1, noise: 0.1, sweep: {step: [5.12e-5, 1.02e-4, 2.05e-4]}}
  - {kind: mxl0+, label: noisy δ 0.064, radius: 0.064, step: 1, noise: 0.1, sweep: {step: [1.02e-4, 2.05e-4, 4.1e-4]}}
figures:
  - {name: tuning, x: step, of: transmitted}
table: {name: tune-fig1, of: last}
