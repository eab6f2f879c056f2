# yaml-language-server: $schema=../schema/claim.json
statement: "Theorem 2, as printed: the bounds with the factors 2^(1−2K) and 2^(2K−5), and with its undefined κ taken as 1."
expected: refuted
network: {users: 20, rx_antennas: 4, tx_antennas: 2}
channel: {model: rayleigh, snr_db: -10}
checks:
  - kind: expected-gap
    printed: true
    algorithm: {kind: mxl0, step: {scale: 44, horizon_decay: 0.75}, radius: {scale: 1.1e-3, horizon_decay: 0.25}}
    horizons: [10000, 100000]
    runs: 32
    # The printed bound can be met on this schedule, by a learner without the variance that it understates.
    impostors: {exact_gradients: holds}
