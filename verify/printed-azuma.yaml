# yaml-language-server: $schema=../schema/claim.json
statement: "Lemma C.1(iii), as printed: the tail is at most exp(−Tε²/(32 v̄² d²)), with no factor K²."
expected: refuted
network: {users: 400, rx_antennas: 2, tx_antennas: 2}
channel: {model: rayleigh, snr_db: 0}
checks:
  - {kind: printed, item: azuma-exponent, samples: 1000, miss: 0.75}
