# yaml-language-server: $schema=../schema/manifest.json
description: Learning from one number a frame against the 5G codebook, on correlated fading from static to fast.
seed: 1
runs: 16
frames: 12000
unit: bits
checkpoints_per_decade: 10
network: {users: 4, rx_antennas: 4, tx_antennas: 4}
channel: {model: kronecker, rx_correlation: 0.7, tx_correlation: 0.7}
power_limit: per-antenna
algorithms:
  - {kind: perfect-csi, label: perfect CSI}
  - {kind: codebook, label: "codebook, period 4", period: 4, tuning: best}
  - {kind: codebook, label: "codebook, period 16", period: 16, tuning: best}
  - {kind: mxl0+, label: MXL0+, tuning: best}
  - {kind: mxl0-auto, label: MXL0-auto}
  - {kind: mxl0-robust, label: MXL0-robust}
  - {kind: mxl0-track, label: MXL0-track}
sweep:
  channel.doppler: [0, 0.001, 0.003, 0.01, 0.035, 0.1, iid]
figures:
  - name: codebook
    x: channel.doppler
    y: gain
    statistic: mean
    band: [0.5, 0.5]
    baselines: true
table: {statistic: mean, targets: [], against: "codebook, period 4"}
quick: {runs: 2, frames: 200, algorithms.MXL0+.tuning.runs: 1}
