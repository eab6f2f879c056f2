# yaml-language-server: $schema=../schema/manifest.json
description: >-
  The paper's own steps, from Tables II and III, on the drops of Figure 3. fig3.yaml has the same methods with tuned
  steps.
seed: 1
runs: 8
frames: 1000000
network: {users: 20, rx_antennas: 16, tx_antennas: 3}
channel: {model: cost2100}
algorithms:
  - {kind: mxl0+, label: "MXL0+, Table II", tuning: printed, sweep: &editions {tuning: [printed, corrected]}}
  - {kind: ucd-mxl0+, label: "UCD, Table III", tuning: printed, sweep: *editions}
figures:
  - {name: convergence, of: average, log: x}
table: {of: average}
quick: {runs: 2, frames: 10000}
