# yaml-language-server: $schema=../schema/manifest.json
description: >-
  Figure 1b, limited feedback: water-filling from 1 or M pilots a frame, and the scalar learners. The pilots have the
  SNR of the data unless the label says otherwise. Steps and radii are from tuning/tune-fig1.yaml.
seed: 1
runs: 8
frames: 30000
network: {users: 60, rx_antennas: 128, tx_antennas: [2, 4, 8]}
channel: {model: cost2100}
algorithms:
  - {kind: iwf, label: "IWF, 1 pilot", pilots: 1, estimate: one-shot}
  - {kind: iwf, label: "IWF, M pilots", pilots: 8, estimate: one-shot}
  - {kind: iwf, label: "IWF, M debiased", pilots: 8, estimate: debiased, frames: 1000}
  - {kind: iwf, label: "IWF, M pilots, +20 dB", pilots: 8, estimate: one-shot, noise: 0.1, frames: 1000}
  - {kind: iwf, label: "IWF, M averaged", pilots: 8, estimate: averaged}
  - {kind: iwf, label: "IWF, M averaged, +20 dB", pilots: 8, estimate: averaged, noise: 0.1}
  - {kind: swf, label: "SWF, 1 pilot", pilots: 1, estimate: one-shot, frames: 1000}
  - {kind: swf, label: "SWF, M pilots", pilots: 8, estimate: one-shot, frames: 1000}
  - {kind: swf, label: "SWF, M averaged", pilots: 8, estimate: averaged, frames: 1000}
  - {kind: mxl0, label: MXL0, step: 1.5e-11, radius: 0.005}
  - {kind: mxl0+, label: MXL0+, step: 8.0e-5, radius: 0.005}
  - {kind: mxl0+, label: "MXL0+, noise 0.1", noise: 0.1, step: 1.02e-4, radius: 0.032}
figures:
  - {name: fig1b, y: rate, baselines: true, algorithms: ["IWF, M pilots", "SWF, M pilots", MXL0, MXL0+]}
  - name: fig1b-gap
    baselines: true
    algorithms: ["IWF, 1 pilot", "IWF, M pilots", "IWF, M averaged", "SWF, M averaged", MXL0+, "MXL0+, noise 0.1"]
quick: {runs: 2, algorithms.*.frames: 300}
