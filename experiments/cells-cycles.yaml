# yaml-language-server: $schema=../schema/manifest.json
description: >-
  Three links whose interference is 10 dB above their signal. On many of these networks, water-filling never settles.
measure: last  # Only an iterate has a Nash gap.
seed: 1
runs: 100
frames: 4500  # 100·D
checkpoints_per_decade: 3
network: {cells: 3, users: 3, rx_antennas: 4, tx_antennas: 4}
channel: {model: rayleigh, snr_db: 20, cross_db: 10}
algorithms:
  - {kind: iwf, label: IWF}
  - {kind: swf, label: SWF}
  - {kind: mxl, label: MXL, tuning: best, frames: 1000}
  - {kind: mxl0, label: MXL0, tuning: best}
  - {kind: mxl0+, label: MXL0+, tuning: best}
  - {kind: mxl0-auto, label: MXL0-auto}
  - {kind: mxl0-robust, label: MXL0-robust}
  - {kind: iwf0, label: IWF0}
figures: [{name: cycles, statistic: mean, band: [0.5, 0.5]}]
table: {statistic: mean}
quick: {runs: 2, algorithms.*.frames: 30, algorithms.MXL.tuning: {runs: 1}, algorithms.MXL0.tuning: {runs: 1}, algorithms.MXL0+.tuning: {runs: 1}}
