# yaml-language-server: $schema=../schema/claim.json
statement: >-
  With the tuning of Tables II and III, printed or corrected, the mean gap of the averaged iterate keeps the promise of Corollaries 1(a)
  and 2(a). That is an upper bound, which exact gradients meet too, and the best tuning beats it by a factor above 2.
  Best-tuned and at a fixed L, the gap of the averaged iterate of MXL0+ grows faster than K and than M, which that of exact gradients
  does not, and no faster than Corollary 1's K² and M³.
expected: holds
measure: average
channel:
  model: inline
  users:  # both are of rank one at the optimum
    - [[0.6, 0.12j], [0.18, 0.06]]
    - [[0.06, -0.18], [0.12j, 0.54]]
checks:
  - &table
    name: Table II
    kind: table-runs
    algorithm: {kind: mxl0+}
    frames: 50000
    grid:
      step: {from: 3.90625e-3, to: 4096, count: 11, log: true}
      radius: {from: 6.8359375e-4, to: 2.8, count: 7, log: true}
    tuning_runs: 9
    runs: 112
    factor: 2
    impostors: {exact_gradients: holds, ignores_feedback: refuted}
  - {<<: *table, name: Table III, algorithm: {kind: ucd-mxl0+}}
  - &growth
    name: K
    kind: growth
    network: {users: 8, rx_antennas: 4, tx_antennas: 2}
    channel: {model: kronecker, rx_correlation: 0, tx_correlation: 0.9}
    algorithm: {kind: mxl0+}
    over: users
    sizes: [2, 4, 8]
    lipschitz: 0.4
    frames: 3000
    grid:
      step: {from: 0.015625, to: 4096, count: 10, log: true}
      radius: {from: 0.021875, to: 1.4, count: 7, log: true}
    tuning_runs: 54
    runs: 256
    # From just above the slope of 1, which adding up the users' own gaps would give, to the corollary's order.
    exponent: [1.2, 2]
  - <<: *growth
    name: M
    network: {users: 2, rx_antennas: 4, tx_antennas: 4}
    over: antennas
    sizes: [2, 3, 4]
    exponent: [1.2, 3]
full:
  checks.Table II.grid: &finer
    step: {from: 3.90625e-3, to: 4096, count: 21, log: true}
    radius: {from: 6.8359375e-4, to: 1.4, count: 12, log: true}
  checks.Table III.grid: *finer
  checks.K.frames: 10000
  checks.M.frames: 10000
