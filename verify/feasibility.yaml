# yaml-language-server: $schema=../schema/claim.json
statement: >-
  For δ < r every query is Hermitian, positive semidefinite and of unit trace, and r is the largest such radius. This is
  about the query alone, and holds whatever a learner does with its feedback.
expected: holds
network: {users: 7, rx_antennas: 4, tx_antennas: [2, 3, 4, 5, 6, 7, 8]}
channel: {model: rayleigh, snr_db: 0}
checks:
  # r is 0.13363 for M = 8. The steps are large, to drive the iterates to the boundary.
  - {name: mxl0, kind: feasible-runs, algorithm: {kind: mxl0, step: 0.01, radius: 0.1336}, frames: 1000, runs: 4, miss: 0.1}
  - {name: mxl0+, kind: feasible-runs, algorithm: {kind: mxl0+, step: 0.02, radius: 0.1336}, frames: 1000, runs: 4, miss: 0.1}
  - name: amxl0+
    kind: feasible-runs
    algorithm: {kind: amxl0+, step: 0.02, radius: 0.1336, activation: 0.5}
    frames: 1000
    runs: 4
    miss: 0.1
  - {name: corners, kind: feasible-corners, antennas: [2, 3, 4, 5, 6, 7, 8], points: 200, miss: 1.0e-6}
full: {checks.mxl0.runs: 64, checks.mxl0+.runs: 64, checks.amxl0+.runs: 64, checks.corners.points: 5000}
