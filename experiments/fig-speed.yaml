# yaml-language-server: $schema=../schema/manifest.json
description: >-
  The gap to the best fixed covariances on COST 2100, for users who stand, walk and drive.
seed: 1
runs: 16
frames: 9600  # 300·D
checkpoints_per_decade: 1
network: {users: 4, rx_antennas: 4, tx_antennas: 3}
channel: {model: cost2100}
algorithms:
  - {kind: iwf, label: IWF}
  - {kind: mxl, label: MXL, tuning: best}
  - {kind: mxl0, label: MXL0, tuning: best}
  - {kind: mxl0+, label: MXL0+, tuning: best}
  - {kind: mxl0-auto, label: MXL0-auto}
  - {kind: iwf0, label: IWF0}
  - {kind: mxl0-robust, label: MXL0-robust}
sweep:
  channel.speed_kmh: [0, 3, 30]
figures:
  - {name: speed, x: channel.speed_kmh, log: none}
quick: {runs: 2, frames: 200, algorithms.MXL.tuning.runs: 1, algorithms.MXL0.tuning.runs: 1, algorithms.MXL0+.tuning.runs: 1}
