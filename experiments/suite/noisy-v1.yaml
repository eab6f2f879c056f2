# yaml-language-server: $schema=../../schema/manifest.json
description: >-
  The benchmark under noise of 0.01 and 0.1 nats: 14 static networks, for 30 frames per unknown.
seed: 1
runs: 16
checkpoints_per_decade: 1
channel: {model: rayleigh}
algorithms:
  - {kind: iwf0}
  - {kind: mxl0-auto}
  - {kind: mxl0-robust}
  - {kind: mxl0-track}
  - {kind: mxl0+, tuning: {runs: 8}}
figures: []
table: {targets: []}
sweep:
  - scenario: Rayleigh 0 dB, K=2 N=2 M=2
    network: {users: 2, rx_antennas: 2, tx_antennas: 2}
    channel: {model: rayleigh, snr_db: 0}
    frames: 180
    algorithms.*.noise: {from: 0.01, to: 0.1, count: 2, log: true}
  - scenario: Rayleigh -10 dB, K=8 N=8 M=3
    network: {users: 8, rx_antennas: 8, tx_antennas: 3}
    channel: {model: rayleigh, snr_db: -10}
    frames: 1920
    algorithms.*.noise: {from: 0.01, to: 0.1, count: 2, log: true}
  - scenario: Rayleigh 10 dB, K=60 N=32 M=2
    network: {users: 60, rx_antennas: 32, tx_antennas: 2}
    channel: {model: rayleigh, snr_db: 10}
    frames: 5400
    algorithms.*.noise: {from: 0.01, to: 0.1, count: 2, log: true}
  - scenario: Rayleigh 20 dB, K=3 N=16 M=4
    network: {users: 3, rx_antennas: 16, tx_antennas: 4}
    channel: {model: rayleigh, snr_db: 20}
    frames: 1350
    algorithms.*.noise: {from: 0.01, to: 0.1, count: 2, log: true}
  - scenario: Kronecker 0 dB, K=4 N=8 M=8
    network: {users: 4, rx_antennas: 8, tx_antennas: 8}
    channel: {model: kronecker, snr_db: 0, rx_correlation: 0.7, tx_correlation: 0.7}
    frames: 7560
    algorithms.*.noise: {from: 0.01, to: 0.1, count: 2, log: true}
  - scenario: Kronecker 30 dB, K=12 N=8 M=4
    network: {users: 12, rx_antennas: 8, tx_antennas: 4}
    channel: {model: kronecker, snr_db: 30, rx_correlation: 0.7, tx_correlation: 0.7}
    frames: 5400
    algorithms.*.noise: {from: 0.01, to: 0.1, count: 2, log: true}
  - scenario: COST 2100, K=24 N=24 M=2/4
    network: {users: 24, rx_antennas: 24, tx_antennas: [2, 4]}
    channel: {model: cost2100}
    frames: 6480
    algorithms.*.noise: {from: 0.01, to: 0.1, count: 2, log: true}
  - scenario: Rayleigh -10 dB, K=4 N=4 M=2
    network: {users: 4, rx_antennas: 4, tx_antennas: 2}
    channel: {model: rayleigh, snr_db: -10}
    frames: 360
    algorithms.*.noise: {from: 0.01, to: 0.1, count: 2, log: true}
  - scenario: Rayleigh 0 dB, K=10 N=8 M=4
    network: {users: 10, rx_antennas: 8, tx_antennas: 4}
    channel: {model: rayleigh, snr_db: 0}
    frames: 4500
    algorithms.*.noise: {from: 0.01, to: 0.1, count: 2, log: true}
  - scenario: Rayleigh 10 dB, K=4 N=32 M=4
    network: {users: 4, rx_antennas: 32, tx_antennas: 4}
    channel: {model: rayleigh, snr_db: 10}
    frames: 1800
    algorithms.*.noise: {from: 0.01, to: 0.1, count: 2, log: true}
  - scenario: Kronecker 20 dB, K=2 N=4 M=8
    network: {users: 2, rx_antennas: 4, tx_antennas: 8}
    channel: {model: kronecker, snr_db: 20, rx_correlation: 0.7, tx_correlation: 0.7}
    frames: 3780
    algorithms.*.noise: {from: 0.01, to: 0.1, count: 2, log: true}
  - scenario: Kronecker 30 dB, K=40 N=16 M=2
    network: {users: 40, rx_antennas: 16, tx_antennas: 2}
    channel: {model: kronecker, snr_db: 30, rx_correlation: 0.7, tx_correlation: 0.7}
    frames: 3600
    algorithms.*.noise: {from: 0.01, to: 0.1, count: 2, log: true}
  - scenario: COST 2100, K=20 N=16 M=3
    network: {users: 20, rx_antennas: 16, tx_antennas: 3}
    channel: {model: cost2100}
    frames: 4800
    algorithms.*.noise: {from: 0.01, to: 0.1, count: 2, log: true}
  - scenario: COST 2100, K=6 N=32 M=2/4/8
    network: {users: 6, rx_antennas: 32, tx_antennas: [2, 4, 8]}
    channel: {model: cost2100}
    frames: 4860
    algorithms.*.noise: {from: 0.01, to: 0.1, count: 2, log: true}
