# yaml-language-server: $schema=../schema/claim.json
statement: "Section IV, as printed: for power laws, (Ha) and (Hb) imply (H3)."
expected: refuted
checks:
  - {kind: printed, item: ha-implies-h3}
