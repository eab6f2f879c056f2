# yaml-language-server: $schema=../schema/claim.json
statement: "Section VI, as printed: the effective channel is H W^(−1/2)."
expected: refuted
channel:
  model: inline
  users:  # both are of rank one at the optimum
    - [[0.6, 0.12j], [0.18, 0.06]]
    - [[0.06, -0.18], [0.12j, 0.54]]
checks:
  - {kind: printed, item: effective-channel}
