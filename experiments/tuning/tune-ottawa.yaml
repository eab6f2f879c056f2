# yaml-language-server: $schema=../../schema/manifest.json
description: Finds constant steps and radii for ottawa.yaml, by the gap of the averaged iterate.
seed: 1
runs: 1
frames: 100000
channel: {model: file, path: ../ottawa/*.csv, entries: pairs, snr_db: 10}
algorithms:
  - {kind: mxl, frames: 1000, tuning: {of: average, runs: 1, search: {step.decay: [0]}}}
  - kind: mxl0
    tuning: &constant {of: average, runs: 4, search: {step.decay: [0], radius.decay: [0]}}
  - {kind: mxl0+, tuning: *constant}
  - {kind: amxl0+, activation: 0.5, tuning: *constant}
  - {kind: ucd-mxl0+, tuning: *constant}
figures: []
table: {of: average}
