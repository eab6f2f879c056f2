# yaml-language-server: $schema=../../schema/manifest.json
description: Nine constant settings of each method for ottawa.yaml, chosen by the final ergodic gap.
seed: 1000  # ottawa.yaml uses seed 1
runs: 2
frames: 100000
channel: {model: file, path: ../ottawa/*.csv, entries: pairs, snr_db: 10}
algorithms:
  - {kind: mxl, step: 1, frames: 1000, sweep: {step: [0.1, 0.2, 0.3, 0.5, 0.7, 1, 1.5, 2, 3]}}
  - {kind: mxl0, step: 1, radius: 0.1, sweep: {step: [1.0e-6, 3.0e-6, 1.0e-5], radius: [0.07, 0.14, 0.28]}}
  - {kind: mxl0+, step: 1, radius: 0.1, sweep: &grid {step: [1.0e-3, 3.0e-3, 0.01], radius: [0.02, 0.05, 0.12]}}
  - {kind: amxl0+, step: 1, radius: 0.1, activation: 0.5, sweep: *grid}
  - {kind: ucd-mxl0+, step: 1, radius: 0.1, sweep: *grid}
figures: []
table: {name: tune-ottawa, of: average}
