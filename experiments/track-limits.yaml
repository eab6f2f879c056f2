# yaml-language-server: $schema=../schema/manifest.json
description: What the probes of the learners cost where no covariances do better than uniform, on fast fading without correlation.
seed: 1
runs: 16
checkpoints_per_decade: 1
network: {users: 2, rx_antennas: 4, tx_antennas: 2}
channel: {model: rayleigh, snr_db: 10}
algorithms: [{kind: uniform}, {kind: mxl0-robust}, {kind: mxl0-track}]
sweep: {channel.doppler: [0.1, iid], frames: [500, 2000]}
figures: []
table: {targets: [], against: uniform}
