# yaml-language-server: $schema=../schema/manifest.json
description: How many unknowns mxl0-track can follow at a slow walk, against the tuned codebook.
seed: 2
runs: 16
frames: 6000
checkpoints_per_decade: 1
channel: {model: rayleigh}
algorithms:
  - {kind: codebook, period: 4, tuning: {runs: 4}}
  - {kind: mxl0-track}
figures: []
table: {targets: [], statistic: mean, against: codebook}
sweep:
  - scenario: 30 unknowns, Rayleigh
    network: {users: 2, rx_antennas: 4, tx_antennas: 4}
    channel: {model: rayleigh, doppler: 0.003}
  - scenario: 60 unknowns, Rayleigh
    network: {users: 4, rx_antennas: 4, tx_antennas: 4}
    channel: {model: rayleigh, doppler: 0.003}
  - scenario: 90 unknowns, correlation 0.5
    network: {users: 6, rx_antennas: 6, tx_antennas: 4}
    channel: {model: kronecker, doppler: 0.003}
