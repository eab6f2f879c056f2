# yaml-language-server: $schema=../../schema/manifest.json
description: >-
  The benchmark under fading: five Kronecker networks, for 300 frames per unknown.
seed: 1
runs: 16
checkpoints_per_decade: 1
channel: {model: rayleigh}
algorithms:
  - {kind: iwf0}
  - {kind: mxl0-auto}
  - {kind: mxl0-robust}
  - {kind: mxl0-track}
  - {kind: mxl0+, tuning: best}
figures: []
table: {targets: []}
sweep:
  - scenario: Doppler 0.01, correlation 0.7, 0 dB, K=2 N=2 M=2
    network: {users: 2, rx_antennas: 2, tx_antennas: 2}
    channel: {model: kronecker, snr_db: 0, rx_correlation: 0.7, tx_correlation: 0.7, doppler: 0.01}
    frames: 1800
  - scenario: Doppler 0.035, correlation 0.7, 0 dB, K=2 N=2 M=2
    network: {users: 2, rx_antennas: 2, tx_antennas: 2}
    channel: {model: kronecker, snr_db: 0, rx_correlation: 0.7, tx_correlation: 0.7, doppler: 0.035}
    frames: 1800
  - scenario: Doppler iid, correlation 0.7, 0 dB, K=2 N=2 M=2
    network: {users: 2, rx_antennas: 2, tx_antennas: 2}
    channel: {model: kronecker, snr_db: 0, rx_correlation: 0.7, tx_correlation: 0.7, doppler: iid}
    frames: 1800
  - scenario: Doppler 0.01, correlation 0.9, 10 dB, K=6 N=8 M=2
    network: {users: 6, rx_antennas: 8, tx_antennas: 2}
    channel: {model: kronecker, snr_db: 10, rx_correlation: 0.9, tx_correlation: 0.9, doppler: 0.01}
    frames: 5400
  - scenario: Doppler 0.035, correlation 0.9, 10 dB, K=6 N=8 M=2
    network: {users: 6, rx_antennas: 8, tx_antennas: 2}
    channel: {model: kronecker, snr_db: 10, rx_correlation: 0.9, tx_correlation: 0.9, doppler: 0.035}
    frames: 5400
  - scenario: Doppler iid, correlation 0.9, 10 dB, K=6 N=8 M=2
    network: {users: 6, rx_antennas: 8, tx_antennas: 2}
    channel: {model: kronecker, snr_db: 10, rx_correlation: 0.9, tx_correlation: 0.9, doppler: iid}
    frames: 5400
  - scenario: Doppler 0.01, correlation 0.5, -5 dB, K=3 N=6 M=4
    network: {users: 3, rx_antennas: 6, tx_antennas: 4}
    channel: {model: kronecker, snr_db: -5, rx_correlation: 0.5, tx_correlation: 0.5, doppler: 0.01}
    frames: 13500
  - scenario: Doppler 0.035, correlation 0.5, -5 dB, K=3 N=6 M=4
    network: {users: 3, rx_antennas: 6, tx_antennas: 4}
    channel: {model: kronecker, snr_db: -5, rx_correlation: 0.5, tx_correlation: 0.5, doppler: 0.035}
    frames: 13500
  - scenario: Doppler iid, correlation 0.5, -5 dB, K=3 N=6 M=4
    network: {users: 3, rx_antennas: 6, tx_antennas: 4}
    channel: {model: kronecker, snr_db: -5, rx_correlation: 0.5, tx_correlation: 0.5, doppler: iid}
    frames: 13500
  - scenario: Doppler 0.035, correlation 0.3, 10 dB, K=4 N=4 M=3
    network: {users: 4, rx_antennas: 4, tx_antennas: 3}
    channel: {model: kronecker, snr_db: 10, rx_correlation: 0.3, tx_correlation: 0.3, doppler: 0.035}
    frames: 9600
  - scenario: Doppler 0.035, correlation 0.5, 10 dB, K=4 N=16 M=3
    network: {users: 4, rx_antennas: 16, tx_antennas: 3}
    channel: {model: kronecker, snr_db: 10, rx_correlation: 0.5, tx_correlation: 0.5, doppler: 0.035}
    frames: 9600
