# yaml-language-server: $schema=../../schema/manifest.json
description: >-
  Finds the constant steps and radii of Figure 3, by the gap of the averaged iterate after a million frames.
  It tunes on other drops than fig3.yaml reports.
seed: 1
runs: 1
frames: 1000000
network: {users: 20, rx_antennas: 16, tx_antennas: 3}
channel: {model: cost2100}
algorithms:
  - kind: mxl0
    tuning: &constant {of: average, runs: 8, search: {step.decay: [0], radius.decay: [0]}}
  - {kind: mxl0+, tuning: *constant}
  - {kind: ucd-mxl0+, tuning: *constant}
figures: []
table: {of: average}
