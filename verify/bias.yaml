# yaml-language-server: $schema=../schema/claim.json
statement: >-
  The bias of SPSA and of SPSA+ is of order δ, neither larger nor smaller, and under the bound of Lemma B.1. The two
  estimators have the same mean, so this does not tell them apart.
expected: holds
network: {users: 2, rx_antennas: 3, tx_antennas: [2, 3]}
channel: {model: rayleigh, snr_db: -5}
checks:
  - {kind: bias, radii: [0.03, 0.01, 0.003, 0.001, 3.0e-4], samples: 16000, runs: 16}
full: {checks.0.samples: 50000, checks.0.runs: 32}
