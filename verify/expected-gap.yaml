# yaml-language-server: $schema=../schema/claim.json
statement: >-
  The mean gap of the averaged iterate is under A/T^(1/4), B/√T and B_π/√T (Theorems 2, 4 and 5). These are upper bounds, which exact
  gradients on the same steps meet too, as MXL0+ does that of MXL0. The tuning of Lemma D.2 comes close to the least
  value of those bounds.
expected: holds
channel:
  model: inline
  users:  # both are of rank one at the optimum
    - [[0.6, 0.12j], [0.18, 0.06]]
    - [[0.06, -0.18], [0.12j, 0.54]]
checks:
  - name: A
    kind: expected-gap
    algorithm: {kind: mxl0, step: {scale: 0.6, horizon_decay: 0.75}, radius: {scale: 0.7, horizon_decay: 0.25}}
    horizons: [10000, 100000, 1000000]
    runs: 80
    impostors: {exact_gradients: holds, other_estimator: holds, ignores_feedback: refuted}
  - name: B
    kind: expected-gap
    algorithm: {kind: mxl0+, step: &step {scale: 0.08, horizon_decay: 0.5}, radius: &radius {scale: 0.7, horizon_decay: 0.5}}
    horizons: &horizons [3000, 30000, 300000]
    runs: 224
    impostors: &impostors {exact_gradients: holds, ignores_feedback: refuted}
  - name: B_π
    kind: expected-gap
    algorithm: {kind: amxl0+, step: *step, radius: *radius, activation: [0.3, 0.8]}
    horizons: *horizons
    runs: 224
    impostors: *impostors
  - name: tuning
    kind: tuning
    users: [2, 5, 20, 60]
    antennas: [2, 4, 8]
    lipschitz: [0.1, 3, 100]
    smoothness: [0.01, 2, 1.0e+4]
    miss: 0.8
full: {checks.A.runs: 1024, checks.B.runs: 1024, checks.B_π.runs: 1024}
