# yaml-language-server: $schema=../schema/manifest.json
description: >-
  Energy efficiency against the power limit. Each user's circuit takes 0.1 W, and 1 W gives an SNR of 10 dB.
seed: 1
runs: 24
frames: 2160  # 60·D
checkpoints_per_decade: 1
network: {users: 4, rx_antennas: 4, tx_antennas: 3}
channel: {model: rayleigh}
objective: {kind: energy-efficiency, circuit_power: 0.1}
algorithms:
  - {kind: uniform, label: uniform at full power}
  - {kind: mxl0+, label: MXL0+, tuning: best}
  - {kind: mxl0-auto, label: MXL0-auto}
  - {kind: mxl0-robust, label: MXL0-robust}
# The SNR and the circuit power are relative to the power limit, so all three change together.
sweep:
  - {objective.full_power: 0.01, objective.circuit_power: 10, channel.snr_db: -10}
  - {objective.full_power: 0.03162, objective.circuit_power: 3.162, channel.snr_db: -5}
  - {objective.full_power: 0.1, objective.circuit_power: 1, channel.snr_db: 0}
  - {objective.full_power: 0.3162, objective.circuit_power: 0.3162, channel.snr_db: 5}
  - {objective.full_power: 1, objective.circuit_power: 0.1, channel.snr_db: 10}
  - {objective.full_power: 3.162, objective.circuit_power: 0.03162, channel.snr_db: 15}
  - {objective.full_power: 10, objective.circuit_power: 0.01, channel.snr_db: 20}
figures: [{name: efficiency, x: objective.full_power, y: value, baselines: true, band: [0.5, 0.5]}]
quick: {runs: 2, frames: 50, algorithms.MXL0+.tuning: {runs: 1}}
