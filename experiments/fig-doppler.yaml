# yaml-language-server: $schema=../schema/manifest.json
description: >-
  The gap to the best fixed covariances on correlated channels, from static to a fresh one each frame.
seed: 1
runs: 16
frames: 9600  # 300·D
checkpoints_per_decade: 1
network: {users: 4, rx_antennas: 4, tx_antennas: 3}
channel: {model: kronecker, rx_correlation: 0.7, tx_correlation: 0.7}
algorithms:
  - {kind: iwf, label: IWF}
  - {kind: mxl, label: MXL, tuning: best}
  - {kind: mxl0, label: MXL0, tuning: best}
  - {kind: mxl0+, label: MXL0+, tuning: best}
  - {kind: mxl0-auto, label: MXL0-auto}
  - {kind: iwf0, label: IWF0}
  - {kind: mxl0-robust, label: MXL0-robust}
sweep:
  channel.doppler: [0, 0.001, 0.003, 0.01, 0.035, 0.1, 0.3, iid]
figures:
  - {name: doppler, x: channel.doppler, log: none}
  - name: doppler-scalar
    x: channel.doppler
    algorithms: [MXL0+, MXL0-auto, MXL0-robust]
    log: none
    y_range: [-0.05, 0.5]
quick: {runs: 2, frames: 200, algorithms.MXL.tuning.runs: 1, algorithms.MXL0.tuning.runs: 1, algorithms.MXL0+.tuning.runs: 1}
