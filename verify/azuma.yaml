# yaml-language-server: $schema=../schema/claim.json
statement: >-
  The increments of Lemma C.1 have mean zero given the past, and are under their bound. Both estimators meet this, as
  would any other whose mean is the smoothed gradient. `freedman` tests the tails of their sum.
expected: holds
channel:
  model: inline
  users:  # both are of rank one at the optimum
    - [[0.6, 0.12j], [0.18, 0.06]]
    - [[0.06, -0.18], [0.12j, 0.54]]
checks:
  - name: mxl0
    kind: azuma
    algorithm: {kind: mxl0, step: {scale: 0.3, horizon_decay: 0.75}, radius: {scale: 0.7, horizon_decay: 0.25}}
    frames: 128
    runs: 4000
    fresh_queries: 4000
    increments_only: true
  - name: mxl0+
    kind: azuma
    algorithm: {kind: mxl0+, step: &step {scale: 0.3, horizon_decay: 0.5}, radius: &root {scale: 0.7, horizon_decay: 0.5}}
    frames: 128
    runs: 4000
    fresh_queries: 4000
    increments_only: true
  - name: amxl0+
    kind: azuma
    algorithm: {kind: amxl0+, step: *step, radius: *root, activation: 0.5}
    frames: 128
    runs: 4000
    fresh_queries: 4000
    increments_only: true
full: {checks.*.frames: 1024, checks.*.runs: 10000, checks.*.fresh_queries: 20000}
