# yaml-language-server: $schema=../schema/manifest.json
description: >-
  How often mxl0-auto misses a gap of 0.01 in energy efficiency, where the best power is about 0.5% of the limit. The
  frames are 60 times the unknowns of the sum rate, or 60 for each user with one antenna.
seed: 1
runs: 400
checkpoints_per_decade: 1
network: {users: 4, rx_antennas: 4, tx_antennas: 3}
channel: {model: rayleigh, snr_db: 30}
objective: {kind: energy-efficiency, circuit_power: 0.01}
algorithms: [{kind: mxl0-auto}]
sweep:
  - {network: {users: 4, rx_antennas: 4, tx_antennas: 3}, frames: 1920}
  - {network: {users: 4, rx_antennas: 4, tx_antennas: 2}, frames: 720}
  - {network: {users: 2, rx_antennas: 2, tx_antennas: 2}, frames: 360}
  - {network: {users: 4, rx_antennas: 4, tx_antennas: 1}, frames: 240}
figures: []
quick: {runs: 2}
