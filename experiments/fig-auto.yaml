# yaml-language-server: $schema=../schema/manifest.json
description: >-
  mxl0-auto, which is ours and has nothing to tune, against MXL0+ on the network of Figure 3.
seed: 1
runs: 16
frames: 15000
network: {users: 20, rx_antennas: 16, tx_antennas: 3}
channel: {model: cost2100}
algorithms:
  - {kind: mxl0+, label: "MXL0+, tuned", tuning: best}
  - {kind: mxl0+, label: "MXL0+, tuned, noisy", noise: 0.1, tuning: best}
  - {kind: mxl0-auto, label: MXL0-auto}
  - {kind: mxl0-auto, label: "MXL0-auto, noisy", noise: 0.1}
figures:
  - {name: auto, x_range: [10, 15000], y_range: [1.0e-4, 3]}
quick: {runs: 2, frames: 1000, algorithms.0.tuning.runs: 1, algorithms.1.tuning.runs: 1}
