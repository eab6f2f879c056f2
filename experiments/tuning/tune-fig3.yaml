# yaml-language-server: $schema=../../schema/manifest.json
description: >-
  Nine constant settings of each method on the network of Figure 3 and Table I. The cliff in the step differs from
  drop to drop, so a setting is judged by its worst drop. The figure takes the least final ergodic gap; the table the
  fewest frames to 0.01 among settings that end there on every drop, or else the least final gap.
seed: 1000  # the figures use seed 1
runs: 8
frames: 1000000
network: {users: 20, rx_antennas: 16, tx_antennas: 3}
channel: {model: cost2100}
algorithms:
  - {kind: mxl, step: 1, frames: 300, sweep: {step: [0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7, 1]}}
  - {kind: mxl0, label: mxl0 δ 0.1, radius: 0.1, step: 1, sweep: {step: [1.0e-7, 3.0e-7, 1.0e-6]}}
  - {kind: mxl0, label: mxl0 δ 0.2, radius: 0.2, step: 1, sweep: {step: [3.0e-7, 1.0e-6, 3.0e-6]}}
  - {kind: mxl0, label: mxl0 δ 0.4, radius: 0.4, step: 1, sweep: {step: [3.0e-7, 1.0e-6, 3.0e-6]}}
  - {kind: mxl0+, label: mxl0+ δ 0.005, radius: 0.005, step: 1, sweep: {step: [5.0e-5, 1.5e-4, 5.0e-4]}}
  - {kind: mxl0+, label: mxl0+ δ 0.015, radius: 0.015, step: 1, sweep: {step: [1.5e-4, 4.5e-4, 0.0015]}}
  - {kind: mxl0+, label: mxl0+ δ 0.045, radius: 0.045, step: 1, sweep: {step: [4.5e-4, 0.0013, 0.0045]}}
  - {kind: ucd-mxl0+, label: ucd-mxl0+ δ 0.005, radius: 0.005, step: 1, sweep: {step: [1.5e-4, 5.0e-4, 0.0015]}}
  - {kind: ucd-mxl0+, label: ucd-mxl0+ δ 0.015, radius: 0.015, step: 1, sweep: {step: [4.5e-4, 0.0015, 0.0045]}}
  - {kind: ucd-mxl0+, label: ucd-mxl0+ δ 0.045, radius: 0.045, step: 1, sweep: {step: [0.0013, 0.0045, 0.013]}}
figures:
  - {name: tuning, x: step, of: average}
table: {name: tune-fig3, of: last}
