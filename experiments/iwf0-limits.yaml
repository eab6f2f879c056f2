# yaml-language-server: $schema=../schema/manifest.json
description: "Where iwf0 does badly: on walking users, and in a crowded cell. gain.csv has the change of the rate."
seed: 1
runs: 16
checkpoints_per_decade: 1
channel: {model: rayleigh}
algorithms: [{kind: iwf0}]
figures: [{name: gain, x: scenario, y: gain, baselines: true}]
table: {targets: []}
sweep:
  - scenario: Correlation 0.7, 0 dB, K=4 N=4 M=3
    network: {users: 4, rx_antennas: 4, tx_antennas: 3}
    channel: {model: kronecker, snr_db: 0, rx_correlation: 0.7, tx_correlation: 0.7, doppler: 0.035}
    frames: 9600
  - scenario: Correlation 0.9, 10 dB, K=6 N=8 M=2
    network: {users: 6, rx_antennas: 8, tx_antennas: 2}
    channel: {model: kronecker, snr_db: 10, rx_correlation: 0.9, tx_correlation: 0.9, doppler: 0.035}
    frames: 5400
  - scenario: Correlation 0.3, 10 dB, K=4 N=4 M=3
    network: {users: 4, rx_antennas: 4, tx_antennas: 3}
    channel: {model: kronecker, snr_db: 10, rx_correlation: 0.3, tx_correlation: 0.3, doppler: 0.035}
    frames: 9600
  - scenario: Correlation 0.5, 20 dB, K=2 N=4 M=2
    network: {users: 2, rx_antennas: 4, tx_antennas: 2}
    channel: {model: kronecker, snr_db: 20, rx_correlation: 0.5, tx_correlation: 0.5, doppler: 0.035}
    frames: 1800
  - scenario: Correlation 0.5, 10 dB, K=4 N=16 M=3
    network: {users: 4, rx_antennas: 16, tx_antennas: 3}
    channel: {model: kronecker, snr_db: 10, rx_correlation: 0.5, tx_correlation: 0.5, doppler: 0.035}
    frames: 9600
  - scenario: COST 2100, K=4 N=4 M=3
    network: {users: 4, rx_antennas: 4, tx_antennas: 3}
    channel: {model: cost2100, speed_kmh: 3}
    frames: 9600
  - scenario: COST 2100, K=4 N=16 M=3
    network: {users: 4, rx_antennas: 16, tx_antennas: 3}
    channel: {model: cost2100, speed_kmh: 3}
    frames: 9600
  - scenario: Static for 3·D, K=24 N=16 M=2
    network: {users: 24, rx_antennas: 16, tx_antennas: 2}
    channel: {model: rayleigh, snr_db: 10}
    frames: 216
  - scenario: Static for 4·D, K=24 N=16 M=2
    network: {users: 24, rx_antennas: 16, tx_antennas: 2}
    channel: {model: rayleigh, snr_db: 10}
    frames: 288
