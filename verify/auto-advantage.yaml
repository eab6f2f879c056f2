# yaml-language-server: $schema=../schema/claim.json
statement: >-
  After 30·D frames, mxl0-auto transmits closer to the optimum than MXL0+ does after 90·D frames with the best of 29
  constant and decaying schedules. D is the sum of M² − 1 over the users. This claim is ours, not the paper's. It is an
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
    runs: 16
    ratio: 1
    impostors: {ignores_feedback: refuted}
    rivals: &rivals
      - {kind: mxl0+, step: 2.4e-4, radius: 0.0015}
      - {kind: mxl0+, step: 4.8e-4, radius: 0.0015}
      - {kind: mxl0+, step: 9.6e-4, radius: 0.0015}
      - {kind: mxl0+, step: 1.9e-3, radius: 0.0015}
      - {kind: mxl0+, step: 4.8e-4, radius: 0.003}
      - {kind: mxl0+, step: 9.6e-4, radius: 0.003}
      - {kind: mxl0+, step: 1.9e-3, radius: 0.003}
      - {kind: mxl0+, step: 3.8e-3, radius: 0.003}
      - {kind: mxl0+, step: 9.6e-4, radius: 0.006}
      - {kind: mxl0+, step: 1.9e-3, radius: 0.006}
      - {kind: mxl0+, step: 3.8e-3, radius: 0.006}
      - {kind: mxl0+, step: 7.7e-3, radius: 0.006}
      - {kind: mxl0+, step: 1.9e-3, radius: 0.012}
      - {kind: mxl0+, step: 3.8e-3, radius: 0.012}
      - {kind: mxl0+, step: 7.7e-3, radius: 0.012}
      - {kind: mxl0+, step: 1.5e-2, radius: 0.012}
      - {kind: mxl0+, step: 4.0e-3, radius: 0.025}
      - {kind: mxl0+, step: 8.0e-3, radius: 0.025}
      - {kind: mxl0+, step: 1.6e-2, radius: 0.025}
      - {kind: mxl0+, step: 3.2e-2, radius: 0.025}
      - {kind: mxl0+, step: {scale: 0.016, decay: 0.5}, radius: {scale: 0.1, decay: 0.5}}
      - {kind: mxl0+, step: {scale: 0.032, decay: 0.5}, radius: {scale: 0.1, decay: 0.5}}
      - {kind: mxl0+, step: {scale: 0.064, decay: 0.5}, radius: {scale: 0.1, decay: 0.5}}
      - {kind: mxl0+, step: {scale: 0.032, decay: 0.5}, radius: {scale: 0.2, decay: 0.5}}
      - {kind: mxl0+, step: {scale: 0.064, decay: 0.5}, radius: {scale: 0.2, decay: 0.5}}
      - {kind: mxl0+, step: {scale: 0.13, decay: 0.5}, radius: {scale: 0.2, decay: 0.5}}
      - {kind: mxl0+, step: {scale: 0.064, decay: 0.5}, radius: {scale: 0.4, decay: 0.5}}
      - {kind: mxl0+, step: {scale: 0.13, decay: 0.5}, radius: {scale: 0.4, decay: 0.5}}
      - {kind: mxl0+, step: {scale: 0.26, decay: 0.5}, radius: {scale: 0.4, decay: 0.5}}
  - name: cost2100
    kind: advantage
    network: {users: 8, rx_antennas: 8, tx_antennas: 3}
    channel: {model: cost2100}
    algorithm: {kind: mxl0-auto}
    frames: 1920
    rival_frames: 5760
    runs: 16
    ratio: 1
    impostors: {ignores_feedback: refuted}
    rivals: *rivals
full: {checks.*.runs: 128}
