# yaml-language-server: $schema=../../schema/manifest.json
description: >-
  The benchmark's optional rows, on the eight ray-traced users of ../ottawa.yaml, which says where to get their files.
seed: 1
runs: 16
checkpoints_per_decade: 100
channel: {model: file, path: ../ottawa/*.csv, entries: pairs, snr_db: 10}
algorithms:
  - {kind: iwf0}
  - {kind: mxl0-auto}
  - {kind: mxl0-robust}
  - {kind: mxl0-track}
  - {kind: mxl0+, tuning: {runs: 8}}
figures: []
table: {targets: [0.01]}
sweep:
  - {scenario: Ottawa, frames: 10800}
  - {scenario: Ottawa, frames: 3600, algorithms.*.noise: {from: 0.01, to: 0.1, count: 2, log: true}}
  - {scenario: Ottawa, frames: 3600, algorithms.*.resolution: 0.05}
