# yaml-language-server: $schema=../schema/manifest.json
description: >-
  An overloaded network, with 240 transmit antennas for 16 receive antennas, in which simultaneous water-filling fails.
  The step is from tuning/tune-overloaded.yaml.
seed: 1
runs: 16
frames: 1000
network: {users: 60, rx_antennas: 16, tx_antennas: 4}
channel: {model: rayleigh, snr_db: 0}
algorithms:
  - {kind: iwf, label: IWF}
  - {kind: swf, label: SWF}
  - {kind: iwmmse, label: IW-MMSE}
  - {kind: mxl, label: MXL, step: 36.9}
figures:
  - {name: overloaded, of: last, y_range: [1.0e-5, 10]}
table: {of: last}
quick: {runs: 2, frames: 100}
