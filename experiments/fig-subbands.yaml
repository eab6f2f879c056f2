# yaml-language-server: $schema=../schema/manifest.json
description: >-
  On COST 2100, more subbands gain more over uniform, and take more frames to learn.
seed: 1
runs: 32
frames: 10000
checkpoints_per_decade: 12
network: {users: 4, rx_antennas: 4, tx_antennas: 3}
channel: {model: cost2100, subcarriers: 8}
algorithms: [{kind: mxl0-auto, label: MXL0-auto}]
sweep:
  subbands: [1, 2, 4, 8]
figures: [{name: subbands, y: rate, of: last, statistic: mean, band: [0.5, 0.5], x_range: [10, 10000]}]
table: {of: last, statistic: mean}
quick: {runs: 2, frames: 100}
