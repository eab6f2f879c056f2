# yaml-language-server: $schema=../schema/manifest.json
description: The rate that users get against the bits fed back in a frame, on a channel that stands still.
runs: 64
frames: 2000
unit: bits
measure: mean
network: {users: 4, rx_antennas: 4, tx_antennas: 2}
channel: {model: rayleigh, snr_db: 10}
algorithms:
  - {kind: mxl0+, label: MXL0+, tuning: best, sweep: &bits {link.bits: [1, 2, 4, 8]}}
  - {kind: mxl0-auto, label: MXL0-auto, sweep: *bits}
  - {kind: mxl0-robust, label: MXL0-robust, sweep: *bits}
  - {kind: codebook, label: Codebook, sweep: {period: [16, 4, 1]}}
  - {kind: iwf, label: IWF, sweep: *bits}
  - {kind: mxl, label: MXL, tuning: best, sweep: *bits}
figures:
  - name: link
    x: bits_per_frame
    y: rate
    statistic: mean
    band: [0.5, 0.5]
    baselines: true
quick: {runs: 2, frames: 200, algorithms.MXL0+.tuning.runs: 1, algorithms.MXL.tuning.runs: 1}
