# yaml-language-server: $schema=../../schema/manifest.json
description: >-
  Finds the constant steps and radii of Table I, by the gap of the last iterate. Each horizon is about the time that
  the method needs for a gap of 0.01. MXL0 never gets there, and has the setting of Figure 3.
seed: 1
runs: 1
network: {users: 20, rx_antennas: 16, tx_antennas: 3}
channel: {model: cost2100}
algorithms:
  - {kind: mxl, frames: 30, tuning: {of: last, runs: 8, search: {step.decay: [0]}}}
  - kind: mxl0+
    frames: 30000
    tuning: &constant {of: last, runs: 8, search: {step.decay: [0], radius.decay: [0]}}
  - {kind: ucd-mxl0+, frames: 200000, tuning: *constant}
figures: []
table: {of: last}
