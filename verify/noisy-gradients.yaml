# yaml-language-server: $schema=../schema/claim.json
statement: >-
  With noisy gradients and its best constant step for each horizon T, MXL's mean gap falls like T^(−1/2) on a network
  whose optimum has full rank. That is the O(1/ε²) of Table I; exact gradients are faster.
expected: holds
channel:
  model: inline
  users:  # the optimum gives the two modes 0.72 and 0.28 of the power
    - [[2, 0], [0, 1.2]]
checks:
  - kind: regret
    series:
      - {label: MXL with noise, algorithm: {kind: mxl, noise: 1}, exponent: -0.5}
    horizons: [300, 3000, 30000]
    grid:
      step: {from: 1.220703125e-4, to: 4, count: 16, log: true}
    tuning_runs: 9
    runs: 96
full:
  checks.0.horizons: [300, 3000, 30000, 300000]
