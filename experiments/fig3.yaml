# yaml-language-server: $schema=../schema/manifest.json
description: Figure 3, the averaged iterate's gap with constant steps, which are from tuning/tune-fig3.yaml.
seed: 1
runs: 8
frames: 1000000
network: {users: 20, rx_antennas: 16, tx_antennas: 3}
channel: {model: cost2100}
algorithms:
  - {kind: mxl0, label: MXL0, step: 1.10e-6, radius: 0.408}
  - {kind: mxl0+, label: MXL0+, step: 3.19e-3, radius: 0.0255}
  - {kind: ucd-mxl0+, label: UCD-MXL0+, step: 6.37e-3, radius: 0.0255}
  - {kind: ucd-mxl0+, label: "UCD-MXL0+, equal steps", step: 3.19e-3, radius: 0.0255}
figures:
  - {name: fig3, of: average, algorithms: [MXL0, MXL0+, UCD-MXL0+]}
  - {name: fig3-slopes, of: average, guides: [-0.25, -0.5]}
table: {of: average}
quick: {runs: 2, frames: 30000}
