# yaml-language-server: $schema=../schema/claim.json
statement: "Lemma B.1, as printed: ‖V‖_* ≤ d·max|R − ρ| / (2^K δ)."
expected: refuted
channel:
  model: inline
  users:  # both are of rank one at the optimum
    - [[0.6, 0.12j], [0.18, 0.06]]
    - [[0.06, -0.18], [0.12j, 0.54]]
checks:
  - {kind: printed, item: estimate-norm, samples: 5000}
