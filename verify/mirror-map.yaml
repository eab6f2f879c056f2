# yaml-language-server: $schema=../schema/claim.json
statement: >-
  The mirror map meets Lemmas A.1 and A.2, tightly, and runs meet the descent inequality of Lemma C.1(i). That
  inequality is about the map and the update, and holds for either estimator.
expected: holds
network: {users: 3, rx_antennas: 3, tx_antennas: [2, 3, 4]}
channel: {model: rayleigh, snr_db: -5}
checks:
  - {name: lemmas, kind: mirror-map, antennas: [2, 3, 4, 8], pairs: 2000, miss: 0.001}
  - {name: mxl0, kind: descent, algorithm: {kind: mxl0, step: 1.0e-3, radius: 0.1}, frames: 1000, runs: 4, miss: 0.5}
  - {name: mxl0+, kind: descent, algorithm: {kind: mxl0+, step: 0.01, radius: 0.1}, frames: 1000, runs: 4, miss: 0.5}
full: {checks.lemmas.pairs: 50000, checks.mxl0.runs: 64, checks.mxl0+.runs: 64}
