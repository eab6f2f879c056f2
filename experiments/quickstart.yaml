# yaml-language-server: $schema=../schema/manifest.json
description: >-
  Four users learn their covariances. Water-filling and MXL get whole matrices as feedback;
  the others get one number a frame.
seed: 1
runs: 16
frames: 100000
network: {users: 4, rx_antennas: 4, tx_antennas: 3}
channel: {model: rayleigh, snr_db: 0}
algorithms:
  - {kind: iwf, frames: 1000}
  - {kind: mxl, step: 1, frames: 1000}
  - {kind: mxl0, step: 1.0e-4, radius: 0.2}
  - {kind: mxl0+, step: 1.0e-3, radius: 0.01}
  - {kind: mxl0-auto}
figures:
  - {name: convergence, y_range: [1.0e-5, 10]}
