# yaml-language-server: $schema=../schema/claim.json
statement: >-
  On this network, at x = 3.5 and 4 measured deviations, the upper tails of Lemma C.1's sum and of the averaged iterate's gap are
  under the Gaussian exp(−x²/2). This measures their shape, and is no theorem: it is false on some other networks, which
  refutes nothing in the paper. Both estimators meet it, and so does a learner that never moves. `freedman` checks a
  bound that is a theorem.
expected: holds
channel:
  model: inline
  users:  # both are of rank one at the optimum
    - [[0.6, 0.12j], [0.18, 0.06]]
    - [[0.06, -0.18], [0.12j, 0.54]]
checks:
  - &short
    name: mxl0
    kind: tails
    algorithm: {kind: mxl0, step: {scale: 0.3, horizon_decay: 0.75}, radius: {scale: 0.7, horizon_decay: 0.25}}
    frames: 16
    runs: 100000
    levels: [3.5, 4]
  - <<: *short
    name: mxl0+
    algorithm: {kind: mxl0+, step: &step {scale: 0.3, horizon_decay: 0.5}, radius: &root {scale: 0.7, horizon_decay: 0.5}}
  - <<: *short
    name: amxl0+
    algorithm: {kind: amxl0+, step: *step, radius: *root, activation: 0.5}
full: {checks.*.frames: 128}
