# yaml-language-server: $schema=../schema/manifest.json
description: >-
  Three cells that compete, from weak to strong interference. Do the methods reach a Nash equilibrium, and what does
  selfishness cost against the cooperative IW-MMSE?
measure: last  # Only an iterate has a Nash gap.
seed: 1
runs: 24
frames: 4800  # 100·D
checkpoints_per_decade: 4
network: {cells: 3, users: 6, rx_antennas: 4, tx_antennas: 3}
channel: {model: rayleigh, snr_db: 10, cross_db: -10}
algorithms:
  - {kind: iwf, label: IWF, frames: 1200}
  - {kind: swf, label: SWF, frames: 1200}
  - {kind: mxl, label: MXL, tuning: best, frames: 300}
  - {kind: mxl0, label: MXL0, tuning: best}
  - {kind: mxl0+, label: MXL0+, tuning: best}
  - {kind: mxl0-auto, label: MXL0-auto}
  - {kind: mxl0-robust, label: MXL0-robust}
  - {kind: iwf0, label: IWF0}
  - {kind: iwmmse, label: IW-MMSE, frames: 1200}
sweep:
  channel.cross_db: [-20, -10, -5, 0, 5, 10]
figures:
  - name: cells-gap
    x: channel.cross_db
    algorithms: [IWF, SWF, MXL, MXL0, MXL0+, MXL0-auto, MXL0-robust, IWF0]
    statistic: mean
    band: [0.5, 0.5]
    log: none
  - name: cells-rate
    x: channel.cross_db
    y: rate
    algorithms: [IWF, MXL0+, MXL0-auto, IW-MMSE]
    statistic: mean
    baselines: true
table: {name: cells, statistic: mean}
quick: {runs: 2, algorithms.*.frames: 30, algorithms.MXL.tuning: {runs: 1}, algorithms.MXL0.tuning: {runs: 1}, algorithms.MXL0+.tuning: {runs: 1}}
