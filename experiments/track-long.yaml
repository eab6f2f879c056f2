# yaml-language-server: $schema=../schema/manifest.json
description: Under noise on a channel that stands still, mxl0-track leads at first, and mxl0-robust in very long runs.
runs: 16
network: {users: 4, rx_antennas: 4, tx_antennas: 2}
channel: {model: rayleigh, snr_db: 10}
algorithms: [{kind: mxl0-track, noise: 0.1}, {kind: mxl0-robust, noise: 0.1}]
sweep: {frames: [360, 20000]}
figures: []
table: {against: mxl0-robust}
