# yaml-language-server: $schema=../schema/claim.json
statement: >-
  On Kronecker networks of three users with four antennas, at a Doppler shift times frame length of 0.001, mxl0-track gives users
  more rate over 4000 frames than the tuned codebook, the tuned tracker from one bit and mxl0-robust, in most runs. With a memory of
  one frame it does not. This claim is ours, not the paper's.
expected: holds
checks:
  - name: slow
    kind: advantage
    channel: {model: kronecker, rx_correlation: 0.6, tx_correlation: 0.6, doppler: 0.001}
    network: {users: 3, rx_antennas: 4, tx_antennas: 4}
    algorithm: {kind: mxl0-track}
    of: mean
    frames: 4000
    rivals:
      - {kind: codebook, period: 4, tuning: {runs: 4}}
      - {kind: sign-gradient, tuning: {runs: 4}}
      - {kind: mxl0-robust}
    rival_frames: 4000
    runs: 32
    ratio: 1
    impostors: {one_frame_memory: refuted, ignores_feedback: refuted}
full: {checks.*.runs: 256}
