# yaml-language-server: $schema=../schema/claim.json
statement: >-
  The M² + 1 rates of a turn of iwf0 give the user's effective channel exactly, for any share of the power that the probes
  take. On the two networks here, without noise, it transmits within 0.01 of the optimum after 3·D frames in at least
  four runs of five, which our other two learners do not. This claim is ours, not the paper's.
expected: holds
checks:
  - name: identity
    kind: probing
    network: {users: 5, rx_antennas: 3, tx_antennas: [2, 3, 1, 4]}
    channel: {model: kronecker, snr_db: [-10, 0, 10]}
    runs: 50
    shares: [1.0e-3, 0.1, 1]
    tolerance: 1.0e-7
  - name: rayleigh
    kind: gap
    network: {users: 8, rx_antennas: 8, tx_antennas: 3}
    channel: {model: rayleigh}
    algorithm: {kind: iwf0}
    frames: 192
    runs: 256
    gap: 0.01
    share: 0.8
    others: &others [{kind: mxl0-auto}, {kind: mxl0-robust}]
  - name: cost2100
    kind: gap
    network: {users: 6, rx_antennas: 8, tx_antennas: [2, 4]}
    channel: {model: cost2100}
    algorithm: {kind: iwf0}
    frames: 162
    runs: 256
    gap: 0.01
    share: 0.8
    others: *others
full: {checks.*.runs: 2048}
