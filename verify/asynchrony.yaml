# yaml-language-server: $schema=../schema/claim.json
statement: >-
  On the same schedules UCD's gap is K times that of MXL0+ (Theorem 5), and at a fixed received power the gap does not
  grow with the number of receive antennas.
expected: holds
checks:
  - name: users
    kind: coordinate-cost
    # Weak, correlated channels have optima of rank one, where the bound's first term is the whole gap.
    network: {users: 8, rx_antennas: 4, tx_antennas: 2}
    channel: {model: kronecker, snr_db: -15, rx_correlation: 0, tx_correlation: 0.9}
    algorithm: {kind: mxl0+, step: {scale: 1, horizon_decay: 0.5}, radius: {scale: 0.7, horizon_decay: 0.5}}
    users: [2, 4, 8]
    frames: 300000
    runs: 8
    tolerance: 0.2
  - name: antennas
    kind: receive-antennas
    network: {users: 3, rx_antennas: 128, tx_antennas: 2}
    channel: {model: kronecker, snr_db: -30, rx_correlation: 0, tx_correlation: 0.9}
    algorithm: {kind: mxl0+, step: {scale: 0.5, horizon_decay: 0.5}, radius: {scale: 0.7, horizon_decay: 0.5}}
    antennas: [2, 8, 32, 128]
    frames: 30000
    runs: 32
    tolerance: 0.2
full: {checks.*.runs: 128}
