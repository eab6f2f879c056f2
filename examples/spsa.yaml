# yaml-language-server: $schema=../schema/manifest.json
description: The learner of spsa.m beside two built-in methods.
runs: 8
frames: 1000
network: {users: 2, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh, snr_db: 10}
algorithms:
  - {kind: custom, name: spsa, options: {step: 0.03, radius: 0.02}}
  - {kind: mxl0+, tuning: best}
  - {kind: iwf}
