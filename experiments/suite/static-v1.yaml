# yaml-language-server: $schema=../../schema/manifest.json
description: >-
  The benchmark on exact rates: 14 static networks, for 90 frames per unknown. The entry `mxl0-auto, early` gets 30.
seed: 1
runs: 16
checkpoints_per_decade: 100
channel: {model: rayleigh}
algorithms:
  - {kind: iwf0}
  - {kind: mxl0-auto}
  - {kind: mxl0-robust}
  - {kind: mxl0-track}
  - {kind: mxl0+, tuning: {runs: 8}}
  - {kind: mxl0-auto, label: "mxl0-auto, early"}
figures: []
table: {targets: [0.01]}
sweep:
  - scenario: Rayleigh 0 dB, K=2 N=2 M=2
    network: {users: 2, rx_antennas: 2, tx_antennas: 2}
    channel: {model: rayleigh, snr_db: 0}
    frames: 540
    algorithms.mxl0-auto, early.frames: 180
  - scenario: Rayleigh -10 dB, K=8 N=8 M=3
    network: {users: 8, rx_antennas: 8, tx_antennas: 3}
    channel: {model: rayleigh, snr_db: -10}
    frames: 5760
    algorithms.mxl0-auto, early.frames: 1920
  - scenario: Rayleigh 10 dB, K=60 N=32 M=2
    network: {users: 60, rx_antennas: 32, tx_antennas: 2}
    channel: {model: rayleigh, snr_db: 10}
    frames: 16200
    algorithms.mxl0-auto, early.frames: 5400
  - scenario: Rayleigh 20 dB, K=3 N=16 M=4
    network: {users: 3, rx_antennas: 16, tx_antennas: 4}
    channel: {model: rayleigh, snr_db: 20}
    frames: 4050
    algorithms.mxl0-auto, early.frames: 1350
  - scenario: Kronecker 0 dB, K=4 N=8 M=8
    network: {users: 4, rx_antennas: 8, tx_antennas: 8}
    channel: {model: kronecker, snr_db: 0, rx_correlation: 0.7, tx_correlation: 0.7}
    frames: 22680
    algorithms.mxl0-auto, early.frames: 7560
  - scenario: Kronecker 30 dB, K=12 N=8 M=4
    network: {users: 12, rx_antennas: 8, tx_antennas: 4}
    channel: {model: kronecker, snr_db: 30, rx_correlation: 0.7, tx_correlation: 0.7}
    frames: 16200
    algorithms.mxl0-auto, early.frames: 5400
  - scenario: COST 2100, K=24 N=24 M=2/4
    network: {users: 24, rx_antennas: 24, tx_antennas: [2, 4]}
    channel: {model: cost2100}
    frames: 19440
    algorithms.mxl0-auto, early.frames: 6480
  - scenario: Rayleigh -10 dB, K=4 N=4 M=2
    network: {users: 4, rx_antennas: 4, tx_antennas: 2}
    channel: {model: rayleigh, snr_db: -10}
    frames: 1080
    algorithms.mxl0-auto, early.frames: 360
  - scenario: Rayleigh 0 dB, K=10 N=8 M=4
    network: {users: 10, rx_antennas: 8, tx_antennas: 4}
    channel: {model: rayleigh, snr_db: 0}
    frames: 13500
    algorithms.mxl0-auto, early.frames: 4500
  - scenario: Rayleigh 10 dB, K=4 N=32 M=4
    network: {users: 4, rx_antennas: 32, tx_antennas: 4}
    channel: {model: rayleigh, snr_db: 10}
    frames: 5400
    algorithms.mxl0-auto, early.frames: 1800
  - scenario: Kronecker 20 dB, K=2 N=4 M=8
    network: {users: 2, rx_antennas: 4, tx_antennas: 8}
    channel: {model: kronecker, snr_db: 20, rx_correlation: 0.7, tx_correlation: 0.7}
    frames: 11340
    algorithms.mxl0-auto, early.frames: 3780
  - scenario: Kronecker 30 dB, K=40 N=16 M=2
    network: {users: 40, rx_antennas: 16, tx_antennas: 2}
    channel: {model: kronecker, snr_db: 30, rx_correlation: 0.7, tx_correlation: 0.7}
    frames: 10800
    algorithms.mxl0-auto, early.frames: 3600
  - scenario: COST 2100, K=20 N=16 M=3
    network: {users: 20, rx_antennas: 16, tx_antennas: 3}
    channel: {model: cost2100}
    frames: 14400
    algorithms.mxl0-auto, early.frames: 4800
  - scenario: COST 2100, K=6 N=32 M=2/4/8
    network: {users: 6, rx_antennas: 32, tx_antennas: [2, 4, 8]}
    channel: {model: cost2100}
    frames: 14580
    algorithms.mxl0-auto, early.frames: 4860
