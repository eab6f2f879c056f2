# yaml-language-server: $schema=../schema/claim.json
statement: "Corollaries 1 and 2, as printed: their guarantees follow from Theorems 4 and 5."
expected: refuted
checks:
  # The control is each promise times 1.6, which does follow.
  - name: strong
    kind: printed
    item: corollaries
    constants: {users: 20, antennas: 4, lipschitz: 3, smoothness: 2}
    miss: 0.6
  - name: weak
    kind: printed
    item: corollaries
    constants: {users: 20, antennas: 8, lipschitz: 0.01, smoothness: 1.0e-4}
    miss: 0.6
