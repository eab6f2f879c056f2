# yaml-language-server: $schema=../schema/claim.json
statement: As δ shrinks, the norm of SPSA grows like 1/δ, while that of SPSA+ stays under the bound of Lemma D.1.
expected: holds
channel:
  model: inline
  users:  # both are of rank one at the optimum
    - [[0.6, 0.12j], [0.18, 0.06]]
    - [[0.06, -0.18], [0.12j, 0.54]]
checks:
  - {kind: norm, radii: [0.1, 0.01, 0.001, 1.0e-4, 1.0e-5], ratio: 0.5, frames: 2000, runs: 16}
full: {checks.0.frames: 50000, checks.0.runs: 32}
