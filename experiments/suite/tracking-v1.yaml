# yaml-language-server: $schema=../../schema/manifest.json
description: >-
  The benchmark of tracking: five networks that move slowly, for 6000 frames. On COST 2100, frames last 0.5 ms, and the speeds
  give the Doppler shifts of the other networks.
seed: 1
runs: 16
frames: 6000
checkpoints_per_decade: 1
channel: {model: rayleigh}
algorithms:
  - {kind: swf}
  - {kind: codebook, period: 4, tuning: {runs: 4}}
  - {kind: sign-gradient, tuning: {runs: 4}}
  - {kind: mxl0-robust}
  - {kind: mxl0-track}
figures: []
table: {targets: [], statistic: mean, against: codebook}
sweep:
  - scenario: Doppler 0.001, correlation 0.7, 0 dB, K=4 N=4 M=4
    network: {users: 4, rx_antennas: 4, tx_antennas: 4}
    channel: {model: kronecker, rx_correlation: 0.7, tx_correlation: 0.7, doppler: 0.001}
  - scenario: Doppler 0.003, correlation 0.7, 0 dB, K=4 N=4 M=4
    network: {users: 4, rx_antennas: 4, tx_antennas: 4}
    channel: {model: kronecker, rx_correlation: 0.7, tx_correlation: 0.7, doppler: 0.003}
  - scenario: Doppler 0.01, correlation 0.7, 0 dB, K=4 N=4 M=4
    network: {users: 4, rx_antennas: 4, tx_antennas: 4}
    channel: {model: kronecker, rx_correlation: 0.7, tx_correlation: 0.7, doppler: 0.01}
  - scenario: Doppler 0.001, Rayleigh 10 dB, K=3 N=3 M=2
    network: {users: 3, rx_antennas: 3, tx_antennas: 2}
    channel: {model: rayleigh, snr_db: 10, doppler: 0.001}
  - scenario: Doppler 0.003, Rayleigh 10 dB, K=3 N=3 M=2
    network: {users: 3, rx_antennas: 3, tx_antennas: 2}
    channel: {model: rayleigh, snr_db: 10, doppler: 0.003}
  - scenario: Doppler 0.01, Rayleigh 10 dB, K=3 N=3 M=2
    network: {users: 3, rx_antennas: 3, tx_antennas: 2}
    channel: {model: rayleigh, snr_db: 10, doppler: 0.01}
  - scenario: Doppler 0.001, correlation 0.5, 0 dB, K=2 N=4 M=4
    network: {users: 2, rx_antennas: 4, tx_antennas: 4}
    channel: {model: kronecker, doppler: 0.001}
  - scenario: Doppler 0.003, correlation 0.5, 0 dB, K=2 N=4 M=4
    network: {users: 2, rx_antennas: 4, tx_antennas: 4}
    channel: {model: kronecker, doppler: 0.003}
  - scenario: Doppler 0.01, correlation 0.5, 0 dB, K=2 N=4 M=4
    network: {users: 2, rx_antennas: 4, tx_antennas: 4}
    channel: {model: kronecker, doppler: 0.01}
  - scenario: Doppler 0.001, COST 2100, K=6 N=6 M=2
    network: {users: 6, rx_antennas: 6, tx_antennas: 2}
    channel: {model: cost2100, frame_ms: 0.5, speed_kmh: 0.863}
  - scenario: Doppler 0.003, COST 2100, K=6 N=6 M=2
    network: {users: 6, rx_antennas: 6, tx_antennas: 2}
    channel: {model: cost2100, frame_ms: 0.5, speed_kmh: 2.59}
  - scenario: Doppler 0.01, COST 2100, K=6 N=6 M=2
    network: {users: 6, rx_antennas: 6, tx_antennas: 2}
    channel: {model: cost2100, frame_ms: 0.5, speed_kmh: 8.63}
  - scenario: Doppler 0.001, correlation 0.5, 5 dB, K=8 N=8 M=4
    network: {users: 8, rx_antennas: 8, tx_antennas: 4}
    channel: {model: kronecker, snr_db: 5, doppler: 0.001}
  - scenario: Doppler 0.003, correlation 0.5, 5 dB, K=8 N=8 M=4
    network: {users: 8, rx_antennas: 8, tx_antennas: 4}
    channel: {model: kronecker, snr_db: 5, doppler: 0.003}
  - scenario: Doppler 0.01, correlation 0.5, 5 dB, K=8 N=8 M=4
    network: {users: 8, rx_antennas: 8, tx_antennas: 4}
    channel: {model: kronecker, snr_db: 5, doppler: 0.01}
