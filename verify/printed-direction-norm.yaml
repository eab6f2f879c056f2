# yaml-language-server: $schema=../schema/claim.json
statement: "Appendix B, as printed: ‖Z‖_* ≤ 1/2 on the unit sphere."
expected: refuted
checks:
  - {kind: printed, item: direction-norm, constants: {antennas: 2}}
  - {kind: printed, item: direction-norm, constants: {antennas: 4}, samples: 10000}
