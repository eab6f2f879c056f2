# yaml-language-server: $schema=../schema/claim.json
statement: >-
  One number a frame can be two bits a frame. Take Rayleigh networks at 10 dB that stand still, with four users of two antennas
  and four receive antennas. On at least three in four, mxl0-robust then transmits within a relative gap of 0.01 after 2000
  frames, and tuned MXL0+ within 0.05. With a delay of 8 frames and a tenth of the messages lost as well, both are within 0.05.
  That is not so for two bits on a fixed grid, for iwf0, or for the 5G codebook with any number of bits. It is so for
  water-filling with 4 bits a frame. This is a measurement of ours, and no theorem.
expected: holds
network: {users: 4, rx_antennas: 4, tx_antennas: 2}
channel: {model: rayleigh, snr_db: 10}
link: {bits: 2}
checks:
  - name: mxl0-robust
    kind: gap
    algorithm: {kind: mxl0-robust}
    frames: 2000
    runs: 128
    gap: 0.01
    share: 0.75
    others: [{kind: mxl0-robust, resolution: 8, link: {bits: none}}, {kind: iwf0}, {kind: codebook}]
  - name: mxl0+
    kind: gap
    algorithm: {kind: mxl0+, tuning: best}
    frames: 2000
    runs: 128
    gap: 0.05
    share: 0.75
    impostors: {exact_gradients: holds}
  - name: mxl0-robust, late and lossy
    kind: gap
    link: {delay: 8, loss: 0.1}
    algorithm: {kind: mxl0-robust}
    frames: 2000
    runs: 128
    gap: 0.05
    share: 0.75
  - name: mxl0+, late and lossy
    kind: gap
    link: {delay: 8, loss: 0.1}
    algorithm: {kind: mxl0+, tuning: best}
    frames: 2000
    runs: 128
    gap: 0.05
    share: 0.75
    impostors: {exact_gradients: holds}
  - {name: iwf, kind: gap, link: {bits: 1}, algorithm: {kind: iwf}, frames: 2000, runs: 64, gap: 0.01, share: 0.75}
full: {checks.*.runs: 1024}
