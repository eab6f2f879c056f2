# yaml-language-server: $schema=../schema/manifest.json
description: >-
  The network of Figure 3, at the paper's power and at 40 dB less, with MXL0 and MXL0+ tuned for each horizon.
measure: mean
seed: 1
runs: 8
checkpoints_per_decade: 1
network: {users: 20, rx_antennas: 16, tx_antennas: 3}
channel: {model: cost2100}
algorithms:
  - {kind: mxl0, label: MXL0, tuning: {runs: 4}}
  - {kind: mxl0+, label: MXL0+, tuning: {runs: 4}}
sweep:
  channel.tx_power_dbm: [33, -7]
  frames: [3000, 30000]
figures: [{name: slopes, x: frames}]
quick: {runs: 2, sweep.frames: [20, 40], algorithms.*.tuning.runs: 1}
