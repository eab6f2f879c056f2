# yaml-language-server: $schema=../schema/claim.json
statement: >-
  The increments of Lemma C.1, each divided by a bound on its deviation that the past gives, have a sum that meets
  Freedman's inequality. That is a theorem on any network, and an offset that sees the current direction breaks it. It
  is about the estimator and not about learning: both estimators meet it, and so does a learner that never moves.
expected: holds
channel:
  model: inline
  users:  # both are of rank one at the optimum
    - [[0.6, 0.12j], [0.18, 0.06]]
    - [[0.06, -0.18], [0.12j, 0.54]]
checks:
  - &walk
    name: mxl0
    kind: freedman
    algorithm: {kind: mxl0, step: 2.0e-3, radius: 0.4}
    frames: 1024
    runs: 300
    level: 2.25
  - {<<: *walk, name: mxl0+, algorithm: {kind: mxl0+, step: 0.01, radius: 0.03}, frames: 512}
  - {<<: *walk, name: amxl0+, algorithm: {kind: amxl0+, step: 0.01, radius: 0.03, activation: 0.5}, frames: 512}
  - {<<: *walk, name: never moves, algorithm: {kind: mxl0+, step: 1.0e-12, radius: 0.03}, frames: 512}
full: {checks.*.frames: 2048, checks.*.runs: 1000, checks.*.level: 3}
