# yaml-language-server: $schema=../../schema/manifest.json
description: >-
  The nine constant settings from which each method of Figure 4 has its own: three radii with three ratios of step to
  radius. docs/reproduction.md gives the rule that chose among them, which is not quite the tuner's.
seed: 1
runs: 1
frames: 20000
network: {users: 50, rx_antennas: 128, tx_antennas: 3}
channel: {model: cost2100}
algorithms:
  - {kind: mxl, frames: 100, tuning: {of: last, runs: 8, search: {step: [0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1]}}}
  - kind: mxl0
    tuning:
      of: last
      runs: 8
      search:
        - {radius: 0.1, step: 1.0e-10}
        - {radius: 0.1, step: 1.0e-9}
        - {radius: 0.1, step: 1.0e-8}
        - {radius: 0.2, step: 2.0e-10}
        - {radius: 0.2, step: 2.0e-9}
        - {radius: 0.2, step: 2.0e-8}
        - {radius: 0.4, step: 4.0e-10}
        - {radius: 0.4, step: 4.0e-9}
        - {radius: 0.4, step: 4.0e-8}
  - kind: mxl0+
    tuning:
      of: last
      runs: 8
      search:
        - {radius: 0.015, step: 9.6e-5}
        - {radius: 0.015, step: 1.5e-4}
        - {radius: 0.015, step: 2.4e-4}
        - {radius: 0.03, step: 1.92e-4}
        - {radius: 0.03, step: 3.0e-4}
        - {radius: 0.03, step: 4.8e-4}
        - {radius: 0.06, step: 3.84e-4}
        - {radius: 0.06, step: 6.0e-4}
        - {radius: 0.06, step: 9.6e-4}
  - kind: ucd-mxl0+
    frames: 200000
    tuning:
      of: last
      runs: 8
      search:
        - {radius: 0.02, step: 5.0e-4}
        - {radius: 0.02, step: 1.0e-3}
        - {radius: 0.02, step: 2.0e-3}
        - {radius: 0.04, step: 1.0e-3}
        - {radius: 0.04, step: 2.0e-3}
        - {radius: 0.04, step: 4.0e-3}
        - {radius: 0.08, step: 2.0e-3}
        - {radius: 0.08, step: 4.0e-3}
        - {radius: 0.08, step: 8.0e-3}
figures: []
table: {of: last}
