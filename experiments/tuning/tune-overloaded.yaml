# yaml-language-server: $schema=../../schema/manifest.json
description: >-
  Nine steps of MXL on the overloaded network. It is chosen by its frames to a gap of 0.01, and in a tie the smallest wins.
seed: 1000  # the figures use seed 1
runs: 8
frames: 200
network: {users: 60, rx_antennas: 16, tx_antennas: 4}
channel: {model: rayleigh, snr_db: 0}
algorithms:
  - {kind: mxl, step: 1, sweep: {step: [3, 5, 7, 10, 15, 20, 30, 50, 70]}}
figures:
  - {name: tuning, x: step, of: last}
table: {name: tune-overloaded}
