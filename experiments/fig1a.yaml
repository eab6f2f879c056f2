# yaml-language-server: $schema=../schema/manifest.json
description: Figure 1a, full matrix feedback. The step is from tuning/tune-fig1.yaml.
seed: 1
runs: 16
frames: 300
network: {users: 60, rx_antennas: 128, tx_antennas: [2, 4, 8]}
channel: {model: cost2100}
algorithms:
  - {kind: iwf, label: IWF}
  - {kind: swf, label: SWF}
  - {kind: iwmmse, label: IW-MMSE}
  - {kind: iwmmse, label: "IW-MMSE, SIC", decoding: sic}
  - {kind: mxl, label: MXL, step: 0.2}
figures:
  - {name: fig1a, y: rate, of: last, baselines: true, algorithms: [IWF, SWF, MXL]}
  - {name: fig1a-gap, of: last, y_range: [1.0e-6, 3]}
table: {of: last}
quick: {runs: 2, frames: 100}
