# yaml-language-server: $schema=../schema/manifest.json
description: >-
  Figure 2, time per iteration over 1000 frames on each of 8 drops. A real receiver measures the rate, so MXL0+ is
  shown with and without the cost of simulating that.
seed: 1
runs: 8
frames: 1000
timing: true
network: {users: 60, rx_antennas: 4, tx_antennas: [2, 4, 8]}
channel: {model: cost2100}
algorithms:
  - {kind: iwf, label: IWF}
  - {kind: iwf, label: "IWF, textbook", kernel: textbook}
  - {kind: swf, label: SWF}
  - {kind: mxl0+, label: MXL0+, step: 7.5e-5, radius: 0.005}
sweep:
  network.rx_antennas: [4, 8, 16, 32, 64]
figures:
  - {name: fig2, x: network.rx_antennas, y: time_per_frame, log: y, algorithms: ["IWF, textbook", SWF, MXL0+]}
  - {name: fig2-kernels, x: network.rx_antennas, y: time_per_frame, of: [total, learner], log: y}
quick: {runs: 2, frames: 100}
