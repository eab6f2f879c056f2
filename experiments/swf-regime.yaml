# yaml-language-server: $schema=../schema/manifest.json
description: >-
  Where simultaneous water-filling fails at the size of Figure 1a. The stronger the correlation between the base station's
  antennas, the fewer directions the users share.
measure: last
seed: 1
runs: 8
frames: 100
network: {users: 60, rx_antennas: 128, tx_antennas: [2, 4, 8]}
channel: {model: kronecker, tx_correlation: 0}
algorithms: [{kind: swf, label: SWF}]
sweep:
  channel.rx_correlation: [0.9, 0.95, 0.98, 0.995]
  channel.snr_db: [-40, -30, -20, -10, 0]
figures: []
quick: {runs: 1, frames: 10, network.users: 6}
