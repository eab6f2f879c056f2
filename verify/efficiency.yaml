# yaml-language-server: $schema=../schema/claim.json
statement: >-
  In at least nine runs of ten on exact values, mxl0-auto transmits within a gap of 0.01 of the best energy efficiency after
  1920 frames, which is under 60·D. That holds where the best power is about a tenth of the limit, and where it is under 1%.
  This is a measurement of ours.
expected: holds
network: {users: 4, rx_antennas: 4, tx_antennas: 3}
channel: {model: rayleigh, snr_db: 10}
objective: {kind: energy-efficiency, circuit_power: 0.1}
checks:
  - {name: tenth, kind: gap, algorithm: {kind: mxl0-auto}, frames: 1920, runs: 192, gap: 0.01, share: 0.9, others: [{kind: uniform}]}
  - name: hundredth
    kind: gap
    network: {users: 4, rx_antennas: 4, tx_antennas: 3}
    channel: {model: rayleigh, snr_db: 30}
    objective: {kind: energy-efficiency, circuit_power: 0.01}
    algorithm: {kind: mxl0-auto}
    frames: 1920
    runs: 192
    gap: 0.01
    share: 0.9
    others: [{kind: uniform}]
full: {checks.*.runs: 512}
