# yaml-language-server: $schema=../schema/claim.json
statement: >-
  As δ shrinks, from run to run or within one, the norm of SPSA grows like 1/δ, while that of SPSA+ does not grow,
  and is under the bound of Lemma D.1. Neither estimator passes in the other's place. Exact gradients are bounded
  too.
expected: holds
channel:
  model: inline
  users:  # both are of rank one at the optimum
    - [[0.6, 0.12j], [0.18, 0.06]]
    - [[0.06, -0.18], [0.12j, 0.54]]
checks:
  - {kind: norm, radii: [0.1, 0.01, 0.001, 1.0e-4, 1.0e-5], ratio: 0.5, frames: 2000, runs: 16}
  - name: Theorem 4(1)
    kind: decaying-norm
    algorithm: {kind: mxl0+, step: {scale: 0.14, decay: 0.5}, radius: {scale: 0.5, decay: 0.5}}
    decades: 4
    runs: 32
  # γ/δ is 0.9 of what (Ha) allows, which breaks (H3) at t = 1.
  - name: outside (H3)
    kind: decaying-norm
    algorithm: {kind: mxl0+, step: {scale: 0.26, decay: 0.6}, radius: {scale: 0.5, decay: 0.6}}
    decades: 4
    runs: 32
full: {checks.0.frames: 50000, checks.0.runs: 32, checks.1.decades: 6, checks.2.decades: 6}
