# yaml-language-server: $schema=../schema/claim.json
statement: "Footnote 3 and Appendix A, as printed: the tangent gradient is ∇R − tr(∇R) I."
expected: refuted
channel:
  model: inline
  users:  # both are of rank one at the optimum
    - [[0.6, 0.12j], [0.18, 0.06]]
    - [[0.06, -0.18], [0.12j, 0.54]]
checks:
  - {kind: printed, item: tangent-gradient, samples: 1000}
