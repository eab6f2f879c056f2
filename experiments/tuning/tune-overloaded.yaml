# yaml-language-server: $schema=../../schema/manifest.json
description: Finds the constant step of MXL on the overloaded network, by the gap of the last iterate after five frames.
seed: 1
runs: 1
frames: 5
network: {users: 60, rx_antennas: 16, tx_antennas: 4}
channel: {model: rayleigh, snr_db: 0}
algorithms:
  - {kind: mxl, tuning: {of: last, search: {step.decay: [0]}}}
figures: []
table: {of: last}
