# yaml-language-server: $schema=../schema/manifest.json
description: >-
  mxl0-auto, which is ours and has nothing to tune, against MXL0+ on the network of Figure 3. The settings of MXL0+
  are the best for this horizon, from tuning/tune-auto.yaml.
seed: 1
runs: 16
frames: 15000
network: {users: 20, rx_antennas: 16, tx_antennas: 3}
channel: {model: cost2100}
algorithms:
  - {kind: mxl0+, label: "MXL0+, tuned", step: 1.2e-3, radius: 0.007}
  - kind: mxl0+
    label: MXL0+, tuned, noisy
    noise: 0.1
    step: {scale: 0.04, decay: 0.5}
    radius: {scale: 0.4, decay: 0.25}
  - {kind: mxl0-auto, label: MXL0-auto}
  - {kind: mxl0-auto, label: "MXL0-auto, noisy", noise: 0.1}
figures:
  - {name: auto, of: transmitted, x_range: [10, 15000], y_range: [1.0e-4, 3]}
table: {of: transmitted}
quick: {runs: 2, frames: 2000}
