# yaml-language-server: $schema=../schema/claim.json
statement: >-
  For δ < r every query is Hermitian, positive semidefinite and of unit trace, and r is the largest such radius. This is
  about the query alone, and holds whatever a learner does with its feedback. With subbands the mean trace is 1, and for
  energy efficiency it is at most 1.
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
  # Two subbands of three antennas have the limit r = 0.18257, and with the block of unspent power 0.15430.
  - name: subbands
    kind: feasible-runs
    network: {users: 3, rx_antennas: 3, tx_antennas: [1, 2, 3]}
    channel: {model: cost2100, subcarriers: 4}
    subbands: 2
    algorithm: {kind: mxl0+, step: 0.02, radius: 0.1825}
    frames: 1000
    runs: 4
    miss: 0.1
  - name: efficiency
    kind: feasible-runs
    network: {users: 3, rx_antennas: 3, tx_antennas: [1, 2, 3]}
    channel: {model: cost2100, subcarriers: 4}
    subbands: 2
    objective: {kind: energy-efficiency, circuit_power: 30}
    algorithm: {kind: mxl0+, step: 2, radius: 0.1543}
    frames: 1000
    runs: 4
    miss: 0.1
  - name: roots
    kind: feasible-runs
    network: {users: 3, rx_antennas: 3, tx_antennas: [1, 2, 3]}
    channel: {model: cost2100, subcarriers: 4}
    subbands: 2
    objective: {kind: energy-efficiency, circuit_power: 30}
    algorithm: {kind: mxl0-auto}
    frames: 1000
    runs: 4
    miss: 0.01
full: {checks.mxl0.runs: 64, checks.mxl0+.runs: 64, checks.amxl0+.runs: 64, checks.corners.points: 5000}
