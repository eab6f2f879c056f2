# yaml-language-server: $schema=../schema/claim.json
statement: >-
  On at least seven in ten Rayleigh networks of three cells whose interference is as strong as their signal, the last iterate
  of tuned MXL0+ is within a relative Nash gap of 0.1 after 100·D frames. That is not so for one best response of each cell,
  for tuned MXL0, or for cells that cooperate. With interference 10 dB below the signal, iwf0 is within 1e-4 after 10·D frames.
  This is a measurement of ours. The paper leaves the game open, and there is no theorem.
expected: holds
network: {cells: 3, users: 6, rx_antennas: 4, tx_antennas: 3}
channel: {model: rayleigh, snr_db: 10, cross_db: -10}
checks:
  - name: mxl0+
    kind: gap
    network: {cells: 3, users: 6, rx_antennas: 4, tx_antennas: 3}
    channel: {model: rayleigh, snr_db: 10, cross_db: 0}
    algorithm: {kind: mxl0+, tuning: {runs: 8}}
    frames: 4800
    runs: 192
    gap: 0.1
    share: 0.7
    others: [{kind: mxl0, tuning: {runs: 8}}, {kind: iwmmse}]
    impostors: {exact_gradients: holds}
  - {name: iwf0, kind: gap, algorithm: {kind: iwf0}, frames: 480, runs: 48, gap: 1.0e-4, share: 0.7, others: [{kind: mxl0-auto}]}
full: {checks.*.runs: 256}
