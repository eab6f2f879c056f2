# yaml-language-server: $schema=../schema/claim.json
statement: "Tables II and III, as printed: their γ and δ are those of Lemma D.2."
expected: refuted
checks:
  - {kind: printed, item: tables, constants: {users: 20, antennas: 4, lipschitz: 3, smoothness: 2}}
