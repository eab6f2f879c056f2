# yaml-language-server: $schema=../schema/claim.json
statement: >-
  Within Theorem 5's hypotheses and on equal schedules, the gap of UCD's averaged iterate is, in the median run, K times that of MXL0+. Counted in user
  updates (Remark 2), the two are within a factor 2 when each is tuned under the limit on γ/δ (Ha), and tuned freely UCD
  is at least as good. Exact gradients taken in turns meet all three, and MXL0's estimator meets neither of the last
  two. At a fixed received power the gap grows by less than 20% with the receive antennas. That upper bound says nothing
  of learning: exact gradients meet it too, and so does a learner that ignores its feedback.
expected: holds
measure: average
checks:
  - name: users
    kind: coordinate-cost
    channel:
      model: inline
      users:  # all are of rank one at the optimum, where the bound's first term is the whole gap
        - [[0.6, 0.12j], [0.18, 0.06]]
        - [[0.06, -0.18], [0.12j, 0.54]]
        - [[0.42, 0.06], [0.42j, -0.06]]
        - [[0.06j, 0.42], [0.06, -0.42]]
    algorithm: {kind: mxl0+, step: {scale: 0.19, horizon_decay: 0.5}, radius: {scale: 0.7, horizon_decay: 0.5}}
    within_hypotheses: true
    users: [2, 3, 4]
    frames: 300000
    runs: 16
    tolerance: 0.2
    impostors: {exact_gradients: holds, ignores_feedback: refuted}
  - &remark
    name: tuned under (Ha)
    kind: user-updates
    network: {users: 8, rx_antennas: 4, tx_antennas: 2}
    channel: {model: kronecker, rx_correlation: 0, tx_correlation: 0.9}
    users: [2, 4, 8]
    lipschitz: 0.4
    updates: 8000
    within_hypotheses: true
    grid:
      step: {from: 0.004, to: 2.048, count: 10, log: true}
      radius: {from: 0.04375, to: 1.4, count: 6, log: true}
    tuning_runs: 27
    runs: 128
    ratio: [0.5, 2]
    impostors: {exact_gradients: holds}
  - <<: *remark
    name: tuned freely
    within_hypotheses: false
    grid:
      step: {from: 0.015625, to: 16384, count: 11, log: true}
      radius: {from: 0.04375, to: 1.4, count: 6, log: true}
    ratio: [0, 1]
    impostors: {exact_gradients: holds}
  - name: antennas
    kind: receive-antennas
    network: {users: 3, rx_antennas: 128, tx_antennas: 2}
    channel: {model: kronecker, snr_db: -30, rx_correlation: 0, tx_correlation: 0.9}
    algorithm: {kind: mxl0+, step: {scale: 0.28, horizon_decay: 0.5}, radius: {scale: 0.7, horizon_decay: 0.5}}
    within_hypotheses: true
    antennas: [2, 8, 32, 128]
    frames: 30000
    runs: 16
    tolerance: 0.2
    impostors: {exact_gradients: holds}
full:
  checks.users.runs: 32
  checks.antennas.runs: 64
  checks.tuned under (Ha).updates: 32000
  checks.tuned freely.updates: 32000
