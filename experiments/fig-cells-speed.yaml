# yaml-language-server: $schema=../schema/manifest.json
description: >-
  How fast the scalar learners approach a Nash equilibrium of three cells. MXL0 and MXL0+ are tuned for each horizon.
measure: last  # Only an iterate has a Nash gap.
seed: 1
runs: 24
checkpoints_per_decade: 1
network: {cells: 3, users: 6, rx_antennas: 4, tx_antennas: 3}
channel: {model: rayleigh, snr_db: 10, cross_db: -10}
algorithms:
  - {kind: mxl0, label: MXL0, tuning: {runs: 12}}
  - {kind: mxl0+, label: MXL0+, tuning: {runs: 12}}
  - {kind: mxl0-auto, label: MXL0-auto}
  - {kind: mxl0-robust, label: MXL0-robust}
sweep:
  frames: [480, 1500, 4800, 15000, 48000]  # 10·D to 1000·D
figures: [{name: cells-speed, x: frames}]
quick: {runs: 2, sweep.frames: [20, 40], algorithms.MXL0.tuning.runs: 1, algorithms.MXL0+.tuning.runs: 1}
