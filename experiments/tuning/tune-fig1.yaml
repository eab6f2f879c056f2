# yaml-language-server: $schema=../../schema/manifest.json
description: >-
  The nine constant settings from which each method of Figure 1 has its own: three radii with three ratios of step to
  radius. docs/reproduction.md gives the rule that chose among them, which is not quite the tuner's.
seed: 1
runs: 1
frames: 30000
network: {users: 60, rx_antennas: 128, tx_antennas: [2, 4, 8]}
channel: {model: cost2100}
algorithms:
  - {kind: mxl, frames: 100, tuning: {of: last, runs: 8, search: {step: [0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1]}}}
  - kind: mxl0
    tuning:
      runs: 8
      search:
        - {radius: 0.005, step: 1.5e-11}
        - {radius: 0.005, step: 1.5e-10}
        - {radius: 0.005, step: 1.5e-9}
        - {radius: 0.015, step: 4.5e-11}
        - {radius: 0.015, step: 4.5e-10}
        - {radius: 0.015, step: 4.5e-9}
        - {radius: 0.045, step: 1.35e-10}
        - {radius: 0.045, step: 1.35e-9}
        - {radius: 0.045, step: 1.35e-8}
  - kind: mxl0+
    tuning:
      runs: 8
      search:
        - {radius: 0.0025, step: 2.5e-5}
        - {radius: 0.0025, step: 4.0e-5}
        - {radius: 0.0025, step: 6.25e-5}
        - {radius: 0.005, step: 5.0e-5}
        - {radius: 0.005, step: 8.0e-5}
        - {radius: 0.005, step: 1.25e-4}
        - {radius: 0.01, step: 1.0e-4}
        - {radius: 0.01, step: 1.6e-4}
        - {radius: 0.01, step: 2.5e-4}
  - kind: mxl0+
    label: noisy
    noise: 0.1
    tuning:
      runs: 8
      search:
        - {radius: 0.016, step: 2.56e-5}
        - {radius: 0.016, step: 5.12e-5}
        - {radius: 0.016, step: 1.02e-4}
        - {radius: 0.032, step: 5.12e-5}
        - {radius: 0.032, step: 1.02e-4}
        - {radius: 0.032, step: 2.05e-4}
        - {radius: 0.064, step: 1.02e-4}
        - {radius: 0.064, step: 2.05e-4}
        - {radius: 0.064, step: 4.1e-4}
figures: []
