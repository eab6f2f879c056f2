# yaml-language-server: $schema=../schema/manifest.json
description: >-
  The users' rates in an urban microcell network of 21 cells, with a power limit for each antenna and an imperfect link.
  SWF and IW-MMSE have an ideal link.
seed: 1
runs: 16
frames: 2000
unit: bits
checkpoints_per_decade: 1
network: {cells: 21, users: 42, rx_antennas: 8, tx_antennas: 4}
channel: {model: hexagonal, environment: umi}
power_limit: per-antenna
link: {delay: 2, loss: 0.1, bits: 4}
save: [rates]
algorithms:
  - {kind: uniform, label: uniform}
  - {kind: codebook, label: codebook, period: 4, tuning: {runs: 4}}
  - {kind: mxl0-auto, label: MXL0-auto}
  - {kind: mxl0-robust, label: MXL0-robust}
  - {kind: mxl0-track, label: MXL0-track}
  - {kind: mxl0-track, label: "MXL0-track, own rate", feedback: individual}
  - {kind: swf, label: "SWF, ideal link", link: &ideal {delay: 0, loss: 0, bits: none}}
  - {kind: iwmmse, label: "IW-MMSE, ideal link", link: *ideal}
sweep:
  channel.speed_kmh: [0, 3]
figures:
  - name: cellular-standing
    title: Standing
    where: {channel.speed_kmh: 0}
    x: user_rate
    y: cdf
    log: xy
    x_range: &rates [0.02, 30]
    y_range: &shares [0.02, 1]
  - name: cellular-walking
    title: Walking
    where: {channel.speed_kmh: 3}
    x: user_rate
    y: cdf
    log: xy
    x_range: *rates
    y_range: *shares
table: {statistic: mean, targets: [], against: codebook}
quick: {runs: 2, frames: 50, network.cells: 3, network.users: 6}
