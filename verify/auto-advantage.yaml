# yaml-language-server: $schema=../schema/claim.json
statement: >-
  In most runs, after 30·D frames, mxl0-auto transmits closer to the optimum than MXL0+ does after 90·D frames with the best
  schedule that the tuner finds. D is the sum of M² − 1 over the users. This claim is ours, not the paper's. It is an
  upper bound, which exact gradients meet too.
expected: holds
checks:
  - name: rayleigh
    kind: advantage
    network: {users: 8, rx_antennas: 8, tx_antennas: 3}
    channel: {model: rayleigh, snr_db: 0}
    algorithm: {kind: mxl0-auto}
    frames: 1920
    rival_frames: 5760
    runs: 24
    ratio: 1
    impostors: {ignores_feedback: refuted}
    rivals: [{kind: mxl0+, tuning: best}]
  - name: cost2100
    kind: advantage
    network: {users: 8, rx_antennas: 8, tx_antennas: 3}
    channel: {model: cost2100}
    algorithm: {kind: mxl0-auto}
    frames: 1920
    rival_frames: 5760
    runs: 24
    ratio: 1
    impostors: {ignores_feedback: refuted}
    rivals: [{kind: mxl0+, tuning: best}]
full: {checks.*.runs: 128}
