# yaml-language-server: $schema=../schema/claim.json
statement: >-
  With the best constant step and radius for each horizon T, the mean gap of what is transmitted (the regret over T)
  falls like T^(−1/4) for MXL0 and like T^(−1/2) for MXL0+, each to within 0.1 in the exponent, for two users with two
  antennas, optima of rank one and exact rates. Neither passes in the other's place, and exact gradients in neither. The
  slope of the best-tuned gap of the averaged iterate does not separate them: it is near −1 for both, and for exact gradients too. The
  full tier shows that the conditions matter: MXL0+ is slower under noise and faster on a full-rank optimum, and with
  four users MXL0 is within 0.1 of a learner that ignores its feedback.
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
      step: {from: 1.25e-3, to: 2.56, count: 12, log: true}
      radius: {from: 6.8359375e-4, to: 1.4, count: 12, log: true}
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
      step: {from: 0.0625, to: 4096, count: 9, log: true}
      radius: {from: 0.04375, to: 1.4, count: 6, log: true}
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
      step: {from: 0.025, to: 51.2, count: 12, log: true}
      radius: {from: 3.41796875e-4, to: 1.4, count: 13, log: true}
  # The last three show how far the two exponents reach. Their own exponents are measured, and no theorem gives them.
  - <<: *fixed
    name: noise
    skip: true
    series:
      - {label: MXL0, algorithm: {kind: mxl0, noise: 0.01}, exponent: -0.25}
      - {label: MXL0+, algorithm: {kind: mxl0+, noise: 0.01}, exponent: -0.36}
    tolerance: 0.07  # the two slopes are close, and 0.1 could not tell them apart
    grid:
      step: {from: 1.25e-3, to: 10.24, count: 14, log: true}
      radius: {from: 2.734375e-3, to: 1.4, count: 10, log: true}
    runs: 96
  - <<: *fixed
    name: full rank
    skip: true
    channel:
      model: inline
      users:  # both have full rank at the optimum, which is not the uniform covariances
        - [[2, 0], [0, 1], [0, 0], [0, 0]]
        - [[0, 0], [0.2, 0], [1, 0], [0, 2]]
    series:
      - {label: MXL0, algorithm: {kind: mxl0}, exponent: -0.2}
      - {label: MXL0+, algorithm: {kind: mxl0+}, exponent: -0.7}
    grid:
      step: {from: 1.220703125e-6, to: 0.32, count: 19, log: true}
      radius: {from: 2.734375e-3, to: 1.4, count: 10, log: true}
    runs: 256
  - <<: *fixed
    name: four users
    skip: true
    channel:
      model: inline
      users:  # one draw of Rayleigh fading at 0 dB, rounded
        - [[0.7-1.0j, -0.5+0.3j, -0.7-0.1j], [0.1-0.6j, -0.9+0.1j, 0.7-0.5j],
           [-0.2+1.2j, -0.4-0.4j, 1.7-1.1j], [0.6-1.4j, -0.4+1.1j, 0.9-0.6j]]
        - [[-0.3+0.1j, -0.9+0.4j, 1.6-1.0j], [-1.4+0.2j, -0.1+1.3j, -0.1+0.0j],
           [-0.1-0.7j, 0.5-0.9j, 0.8+0.0j], [0.4-0.4j, -0.7+1.3j, 0.3+0.9j]]
        - [[0.1+1.8j, 0.3-0.7j, 0.5+0.3j], [-1.6-0.1j, 0.7+0.6j, -0.2-0.9j],
           [0.3-0.8j, 0.9-0.2j, -0.7-0.4j], [-0.6-0.4j, -0.5-0.3j, 0.2+0.4j]]
        - [[-0.8-0.7j, -0.3+0.0j, 0.1-1.4j], [1.2-0.6j, 1.3-1.0j, -0.7-0.2j],
           [-0.2-0.5j, 0.5-1.3j, 0.7-0.6j], [0.9-0.3j, -1.0+0.3j, 1.6+0.0j]]
    series:
      # MXL0 has hardly begun to learn, so a learner that ignores its feedback is within the tolerance too.
      - {label: MXL0, algorithm: {kind: mxl0}, exponent: -0.05, impostors: {ignores_feedback: holds}}
      - {label: MXL0+, algorithm: {kind: mxl0+}, exponent: -0.5}
    grid:
      step: {from: 4.8828125e-6, to: 0.04, count: 14, log: true}
      radius: {from: 7.8125e-4, to: 0.8, count: 11, log: true}
    tuning_runs: 9
    runs: 96
full:
  checks.*.skip: false
  checks.fixed.horizons: &longer [1000, 10000, 100000, 1000000]
  checks.random.horizons: *longer
  checks.ergodic.horizons: *longer
  checks.weak users.horizons: *longer
  checks.fixed.grid: &wider
    step: {from: 3.125e-4, to: 2.56, count: 14, log: true}
    radius: {from: 1.708984375e-4, to: 1.4, count: 14, log: true}
  checks.random.grid: *wider
