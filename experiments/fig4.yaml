# yaml-language-server: $schema=../schema/manifest.json
description: Figure 4, the gap against feedback sent, and against frames. Steps are from tuning/tune-fig4.yaml.
seed: 1
runs: 8
frames: 20000
network: {users: 50, rx_antennas: 128, tx_antennas: 3}
channel: {model: cost2100}
algorithms:
  - {kind: mxl, label: MXL, step: 0.5, frames: 200}
  - {kind: mxl, label: "MXL, N² a frame", step: 0.5, frames: 200, count: broadcast}
  - {kind: mxl0, label: MXL0, step: 4.0e-9, radius: 0.4}
  - {kind: mxl0+, label: MXL0+, step: 3.0e-4, radius: 0.03}
  - {kind: ucd-mxl0+, label: UCD-MXL0+, step: 2.0e-3, radius: 0.04, frames: 200000}
  - {kind: ucd-mxl0+, label: "UCD-MXL0+, equal steps", step: 3.0e-4, radius: 0.03, frames: 1000000}
figures:
  - {name: fig4, x: feedback, of: last, y_range: [1.0e-4, 3], algorithms: ["MXL, N² a frame", MXL0, MXL0+, UCD-MXL0+]}
  - {name: fig4-counts, x: feedback, of: last, y_range: [1.0e-4, 3], algorithms: [MXL, "MXL, N² a frame", MXL0+]}
  - {name: fig4-frames, of: last, y_range: [1.0e-4, 3], algorithms: [MXL, MXL0, MXL0+, UCD-MXL0+, "UCD-MXL0+, equal steps"]}
table: {of: last}
quick: {runs: 2, frames: 1000, algorithms.0.frames: 50, algorithms.1.frames: 50, algorithms.4.frames: 10000, algorithms.5.frames: 10000}
