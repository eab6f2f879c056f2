# yaml-language-server: $schema=../schema/manifest.json
description: >-
  Table I, with measured frames and feedback to reach relative gaps of 0.1 and 0.01 at the last iterate.
  Steps are from tuning/tune-table1.yaml.
seed: 1
runs: 8
frames: 1000
checkpoints_per_decade: 100
network: {users: 20, rx_antennas: 16, tx_antennas: 3}
channel: {model: cost2100}
algorithms:
  - {kind: iwf, label: IWF}
  - {kind: swf, label: SWF}
  - {kind: iwmmse, label: IW-MMSE, decoding: sic, frames: 10000}
  - {kind: mxl, label: MXL, step: 0.577}
  - {kind: mxl0, label: MXL0, step: 1.10e-6, radius: 0.408, frames: 1000000}
  - {kind: mxl0+, label: MXL0+, step: 1.13e-3, radius: 0.0255, frames: 1000000}
  - {kind: ucd-mxl0+, label: UCD-MXL0+, step: 3.19e-3, radius: 0.0255, frames: 1000000}
  - {kind: mxl0-auto, label: MXL0-auto, frames: 10000}
  - {kind: iwf0, label: IWF0, frames: 10000}
  - {kind: mxl0-robust, label: MXL0-robust, frames: 30000}
figures: []
table: {name: table1, of: last, targets: [0.1, 0.01]}
quick: {runs: 2, algorithms.*.frames: 1000}
