# yaml-language-server: $schema=../schema/manifest.json
description: >-
  Figure 1b, limited feedback: water-filling from 1 or M pilots a frame, and the scalar learners.
  Steps and radii are from tuning/tune-fig1.yaml.
seed: 1
runs: 8
frames: 30000
network: {users: 60, rx_antennas: 128, tx_antennas: [2, 4, 8]}
channel: {model: cost2100}
algorithms:
  - {kind: iwf, label: "IWF, 1 pilot", pilots: 1}
  - {kind: iwf, label: "IWF, M pilots", pilots: 8}
  - {kind: swf, label: "SWF, 1 pilot", pilots: 1, frames: 1000}
  - {kind: swf, label: "SWF, M pilots", pilots: 8, frames: 1000}
  - {kind: mxl0, label: MXL0, step: 1.0e-10, radius: 0.015}
  - {kind: mxl0+, label: MXL0+, step: 7.5e-5, radius: 0.005}
figures:
  - {name: fig1b, y: rate, of: transmitted, baselines: true, band: [0.5, 0.5]}
  - {name: fig1b-gap, of: transmitted, baselines: true}
table: {of: transmitted}
quick: {runs: 2, algorithms.*.frames: 300}
