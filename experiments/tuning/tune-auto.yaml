# yaml-language-server: $schema=../../schema/manifest.json
description: Constant and decaying schedules of MXL0+ for fig-auto.yaml, chosen by the final transmitted gap.
seed: 1000  # the figures use seed 1
runs: 4
frames: 15000
network: {users: 20, rx_antennas: 16, tx_antennas: 3}
channel: {model: cost2100}
algorithms:
  - kind: mxl0+
    label: constant
    step: 1
    radius: 0.1
    sweep: {step: [3.0e-4, 6.0e-4, 1.2e-3, 2.5e-3, 5.0e-3], radius: [0.004, 0.007, 0.015, 0.03, 0.06]}
  - kind: mxl0+
    label: decaying
    step: {scale: 1, decay: 0.5}
    radius: {scale: 0.4, decay: 0.5}
    sweep: {step.scale: [0.02, 0.04, 0.08, 0.16], radius.decay: [0.25, 0.375, 0.5]}
sweep:
  algorithms.*.noise: [0, 0.1]
figures: []
table: {name: tune-auto, of: transmitted}
