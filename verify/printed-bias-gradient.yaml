# yaml-language-server: $schema=../schema/claim.json
statement: "Lemma B.1, as printed: the mean estimate is within O(δ) of ∇_k R itself, and not of its tangent part."
expected: refuted
channel:
  model: inline
  users:  # both are of rank one at the optimum
    - [[0.6, 0.12j], [0.18, 0.06]]
    - [[0.06, -0.18], [0.12j, 0.54]]
checks:
  - {kind: printed, item: bias-gradient, samples: 5000}
