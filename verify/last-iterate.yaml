# yaml-language-server: $schema=../schema/claim.json
statement: >-
  Under the schedules of Theorems 1 and 3, the transmitted covariances approach the optimum in every run. Exact gradients
  do so too, as does MXL0+ under Theorem 1's schedules; MXL0 under Theorem 3's does not.
expected: holds
channel:
  model: inline
  users:  # both are of rank one at the optimum
    - [[0.6, 0.12j], [0.18, 0.06]]
    - [[0.06, -0.18], [0.12j, 0.54]]
checks:
  - name: Theorem 1
    kind: last-iterate
    algorithm: {kind: mxl0, step: {scale: 2, decay: 0.78}, radius: {scale: 0.7, decay: 0.23}}
    control: {kind: mxl0, step: {scale: 2, decay: 0.78}, radius: {scale: 0.7, decay: 0.78}}
    frames: 1000000
    runs: 32
    gap: 0.4
    distance: 0.7
    impostors: {exact_gradients: holds, other_estimator: holds, ignores_feedback: refuted}
  - name: Theorem 3
    kind: last-iterate
    algorithm: {kind: mxl0+, step: {scale: 0.28, decay: 0.6}, radius: {scale: 0.7, decay: 0.45}}
    control: {kind: mxl0+, step: {scale: 0.28, decay: 0.6}, radius: 0.35}
    frames: 1000000
    runs: 16
    gap: 0.01
    distance: 0.05
    impostors: {exact_gradients: holds, other_estimator: refuted, ignores_feedback: refuted}
full: {checks.*.frames: 4000000, checks.*.runs: 48}
