# yaml-language-server: $schema=../schema/claim.json
statement: >-
  With the best constant step and radius for each horizon T, the mean gap of what is transmitted (the regret over T)
  falls like T^(−1/4) for MXL0 and like T^(−1/2) for MXL0+, each to within 0.1 in the exponent, for two users with two
  antennas and optima of rank one. Neither passes in the other's place, and exact gradients in neither. The slope of the
  best-tuned ergodic gap does not separate them: it is near −1 for both, and for exact gradients too.
expected: holds
channel:
  model: inline
  users:  # both are of rank one at the optimum
    - [[0.6, 0.12j], [0.18, 0.06]]
    - [[0.06, -0.18], [0.12j, 0.54]]
checks:
  - &fixed
    name: fixed
    kind: regret
    series:
      - {label: MXL0, algorithm: {kind: mxl0}, exponent: -0.25}
      - {label: MXL0+, algorithm: {kind: mxl0+}, exponent: -0.5}
    horizons: [1000, 10000, 100000]
    # Both methods get the same grid, in factors of 2. A radius of 1.4 is past (H0), and is left out.
    grid:
      step: {from: 1.25e-3, to: 2.56, count: 12}
      radius: {from: 6.8359375e-4, to: 1.4, count: 12}
    tuning_runs: 18
    runs: 64
  - <<: *fixed
    name: random
    network: {users: 2, rx_antennas: 2, tx_antennas: 2}
    channel: {model: rayleigh}
    draws: {count: 1, lipschitz: 0.4, margin: 0.4}
  - <<: *fixed
    name: ergodic
    of: average
    series:
      - label: MXL0
        algorithm: {kind: mxl0}
        exponent: -0.9
        impostors: &any_climber {exact_gradients: holds, other_estimator: holds}
      - {label: MXL0+, algorithm: {kind: mxl0+}, exponent: -0.9, impostors: *any_climber}
    tolerance: 0.2
    # The best steps are large, so this grid runs on until they all give the same run.
    grid:
      step: {from: 0.0625, to: 4096, count: 9}
      radius: {from: 0.04375, to: 1.4, count: 6}
    runs: 96
  # Two weak users, G_1 = 0.1·diag(1, 0) and G_2 = 0.1·diag(1, √(1 − ε)). The second has less to gain, and is harder to
  # learn, as ε falls through 0.6, 0.2 and 0.07. One tuning must serve all three, as in the theorems' worst case.
  - <<: *fixed
    name: weak users
    skip: true
    family:
      - users: [&first [[0.1, 0], [0, 0]], [[0.1, 0], [0, 0.0632456]]]
      - users: [*first, [[0.1, 0], [0, 0.0894427]]]
      - users: [*first, [[0.1, 0], [0, 0.0964365]]]
    grid:
      step: {from: 0.025, to: 51.2, count: 12}
      radius: {from: 3.41796875e-4, to: 1.4, count: 13}
full:
  checks.*.horizons: [1000, 10000, 100000, 1000000]
  checks.weak users.skip: false
  checks.fixed.grid: &wider
    step: {from: 3.125e-4, to: 2.56, count: 14}
    radius: {from: 1.708984375e-4, to: 1.4, count: 14}
  checks.random.grid: *wider
