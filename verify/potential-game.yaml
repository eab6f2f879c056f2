# yaml-language-server: $schema=../schema/claim.json
statement: >-
  No user gains by deviating from the optimum, and the last iterate of MXL0+ reaches it from individual rates too. The gap that it must
  reach is an upper bound, which exact gradients meet as well.
expected: holds
network: {users: 3, rx_antennas: 2, tx_antennas: [2, 3]}
channel: {model: rayleigh, snr_db: 0}
checks:
  - kind: game
    deviations: 1000
    algorithm: {kind: mxl0+, feedback: individual, step: 2.0e-3, radius: 0.02}
    frames: 20000
    runs: 16
    of: last
    gap: 0.05
    miss: 1.0e-4
    impostors: {exact_gradients: holds, ignores_feedback: refuted}
full: {checks.0.deviations: 50000, checks.0.frames: 200000, checks.0.runs: 32}
