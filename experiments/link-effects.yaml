# yaml-language-server: $schema=../schema/manifest.json
description: What delay, loss and few bits each cost, on the channel of fig-link.
runs: 64
frames: 2000
network: {users: 4, rx_antennas: 4, tx_antennas: 2}
channel: {model: rayleigh, snr_db: 10}
algorithms:
  - {kind: mxl0+, label: MXL0+, tuning: best}
  - {kind: mxl0-auto, label: MXL0-auto}
  - {kind: mxl0-robust, label: MXL0-robust}
  - {kind: iwf0, label: IWF0}
  - {kind: codebook, label: Codebook}
  - {kind: iwf, label: IWF}
  - {kind: mxl, label: MXL, tuning: best}
sweep:
  - {link.delay: 0}
  - {link.delay: 2}
  - {link.delay: 8}
  - {link.delay: 32}
  - {link.loss: 0.1}
  - {link.loss: 0.5}
  - {link.bits: 2}
  - {link.bits: 1}
  - {link.delay: 8, link.loss: 0.1, link.bits: 2}
figures: []
quick: {runs: 2, frames: 200, algorithms.MXL0+.tuning.runs: 1, algorithms.MXL.tuning.runs: 1}
