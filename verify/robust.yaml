# yaml-language-server: $schema=../schema/claim.json
statement: >-
  On one Kronecker network, with four users at 0 dB, correlations of 0.7, and a Doppler shift times frame length of 0.035,
  mxl0-robust transmits within 0.04 of the best fixed covariances after 300·D frames, in at least seven runs of ten.
  Neither MXL0+, tuned for this channel, nor our other two learners do. This claim is ours, not the paper's.
expected: holds
checks:
  - name: fading
    kind: gap
    channel: {model: kronecker, rx_correlation: 0.7, tx_correlation: 0.7, doppler: 0.035}
    network: {users: 4, rx_antennas: 4, tx_antennas: 3}
    algorithm: {kind: mxl0-robust}
    frames: 9600
    runs: 48
    gap: 0.04
    share: 0.7
    others:
      - {kind: mxl0+, tuning: {runs: 8}}
      - {kind: mxl0-auto}
      - {kind: iwf0}
full: {checks.*.runs: 256}
