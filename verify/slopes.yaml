# yaml-language-server: $schema=../schema/claim.json
statement: >-
  Under each theorem's schedule, the averaged iterate's gap attains the theorem's order: T^(−1/4) for MXL0, with a δ above Theorem
  2's limit, and T^(−1/2) for MXL0+, AMXL0+ and UCD (Theorems 4 and 5); with steps 1/√t, it falls at least as fast as
  log T/√T. The slope is the schedule's, not the method's: exact gradients have it too, MXL0+ has −1/4 on the schedule
  of MXL0, and MXL0 has −1/2 on another. `regret` tells the methods apart.
expected: holds
measure: average
channel:
  model: inline
  users:  # both are of rank one at the optimum
    - [[0.6, 0.12j], [0.18, 0.06]]
    - [[0.06, -0.18], [0.12j, 0.54]]
checks:
  - name: rank one
    kind: slopes
    series:
      # δ = 3 meets (H0) at every horizon here, though not the δ < r of Theorem 2. Below r the noise is so large
      # that the exponent shows only at far longer horizons.
      - <<: &mxl0
          algorithm: {kind: mxl0, step: {scale: 3, horizon_decay: 0.75}, radius: {scale: 3, horizon_decay: 0.25}}
          horizons: [2500, 25000, 250000]
          runs: 64
          exponent: -0.25
        impostors: {exact_gradients: holds, other_estimator: holds}
      - <<: &plus
          algorithm: {kind: mxl0+, step: &step {scale: 0.4, horizon_decay: 0.5}, radius: &radius {scale: 0.7, horizon_decay: 0.5}}
          horizons: &long [10000, 100000, 1000000]
          runs: 8
          exponent: -0.5
        impostors: {exact_gradients: holds, ignores_feedback: refuted}
      - &asynchronous
        algorithm: {kind: amxl0+, step: *step, radius: *radius, activation: 0.7}
        horizons: *long
        runs: 8
        exponent: -0.5
      - &coordinate
        algorithm: {kind: ucd-mxl0+, step: *step, radius: *radius}
        horizons: *long
        runs: 8
        exponent: -0.5
      - label: mxl0 with the step of mxl0+ and δ = 0.7
        algorithm: {kind: mxl0, step: *step, radius: 0.7}
        horizons: [1000, 10000, 100000]
        runs: 32
        exponent: -0.5
    control: &control
      label: mxl0 on the schedule of mxl0+
      algorithm: {kind: mxl0, step: *step, radius: *radius}
      horizons: [1000, 10000, 100000]
      runs: 32
      exponent: -0.5
  - name: random
    kind: slopes
    network: {users: 2, rx_antennas: 2, tx_antennas: 2}
    channel: {model: rayleigh}
    draws: {count: 1, lipschitz: 0.4, margin: 0.4}
    series: [*mxl0, *plus, *asynchronous, *coordinate]
    control: *control
  - name: decaying steps
    kind: slopes
    series:
      - algorithm: {kind: mxl0+, step: &decaying {scale: 0.28, decay: 0.5}, radius: {scale: 0.7, decay: 0.5}}
        horizons: *long
        runs: 16
        exponent: -0.5
        log_factor: true
        or_faster: true
      - algorithm: {kind: ucd-mxl0+, step: *decaying, radius: {scale: 0.7, decay: 0.5}}
        horizons: *long
        runs: 16
        exponent: -0.5
        log_factor: true
        or_faster: true
  - name: full rank
    kind: slopes
    channel:
      model: inline
      users:  # the optimum gives the two modes 0.72 and 0.28 of the power
        - [[2, 0], [0, 1.2]]
    series:
      - algorithm: {kind: mxl0+, step: {scale: 0.08, horizon_decay: 0.5}, radius: *radius}
        horizons: *long
        runs: 8
        exponent: -0.5
        or_faster: true
full:
  checks.rank one.series.0.horizons: [10000, 100000, 1000000, 4000000]
  checks.rank one.series.1.runs: 32
  checks.rank one.series.2.runs: 32
  checks.rank one.series.3.runs: 32
  checks.random.draws.count: 6
