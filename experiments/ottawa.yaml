# yaml-language-server: $schema=../schema/manifest.json
description: >-
  Every algorithm on eight ray-traced users in Ottawa, from T. N. Ha, D. Romero and R. López-Valcarce (MIT licence,
  github.com/TienNgocHa/beam_training). The files are not bundled: put one CSV for each user into experiments/ottawa,
  or point to them with --set channel.path=FOLDER/*.csv. The steps are the best of nine settings by the averaged iterate's gap,
  and tuning/tune-ottawa.yaml finds steps and radii within a factor of two of them.
seed: 1
runs: 8
frames: 100000
channel: {model: file, path: ottawa/*.csv, entries: pairs, snr_db: 10}
algorithms:
  - {kind: iwf, frames: 1000}
  - {kind: swf, frames: 1000}
  - {kind: iwmmse, frames: 1000}
  - {kind: mxl, step: 1, frames: 1000}
  - {kind: mxl0, step: 1.0e-5, radius: 0.28}
  - {kind: mxl0+, step: 3.0e-3, radius: 0.02}
  - {kind: amxl0+, step: 0.01, radius: 0.12, activation: 0.5}
  - {kind: ucd-mxl0+, step: 0.01, radius: 0.05}
  - {kind: mxl0-auto}
figures:
  - {name: convergence, of: average, y_range: [1.0e-4, 3]}
table: {of: last}
