# yaml-language-server: $schema=../schema/manifest.json
description: The sum rate against the SNR, for tuned MXL0+ beside uniform power and the 5G codebook.
runs: 32
frames: 3000
unit: bits
network: {users: 4, rx_antennas: 4, tx_antennas: 2}
channel: {model: rayleigh}
algorithms:
  - {kind: uniform}
  - {kind: codebook}
  - {kind: mxl0+, tuning: best}
sweep: {channel.snr_db: {from: -10, to: 30, step: 5}}
figures: [{name: rate, x: channel.snr_db, y: rate, statistic: mean, baselines: true}]
table: {against: mxl0+}
quick: {runs: 4, frames: 300}
