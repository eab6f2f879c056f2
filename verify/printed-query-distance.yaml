# yaml-language-server: $schema=../schema/claim.json
statement: "Appendix B, as printed: ‖Q̂_k − Q_k‖_2 ≤ 2δ for every M. It is right for M = 2."
expected: refuted
checks:
  - {kind: printed, item: query-distance, constants: {antennas: 3}}
  - {kind: printed, item: query-distance, constants: {antennas: 8}}
