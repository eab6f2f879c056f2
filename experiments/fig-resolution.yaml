# yaml-language-server: $schema=../schema/manifest.json
description: >-
  The gap on a static correlated channel, when the observed rate is rounded.
seed: 1
runs: 16
frames: 9600  # 300·D
checkpoints_per_decade: 1
network: {users: 4, rx_antennas: 4, tx_antennas: 3}
channel: {model: kronecker, rx_correlation: 0.7, tx_correlation: 0.7}
algorithms:
  - {kind: mxl0, label: MXL0, tuning: best}
  - {kind: mxl0+, label: MXL0+, tuning: best}
  - {kind: mxl0-auto, label: MXL0-auto}
  - {kind: iwf0, label: IWF0}
  - {kind: mxl0-robust, label: MXL0-robust}
sweep:
  algorithms.*.resolution: [0.0001, 0.001, 0.01, 0.05, 0.2, 1]
figures:
  - {name: resolution, x: algorithms.*.resolution, x_label: Resolution (nats), y_range: [1.0e-5, 10]}
quick: {runs: 2, frames: 200, algorithms.MXL0.tuning.runs: 1, algorithms.MXL0+.tuning.runs: 1}
