dcsp: 1
name: SEND + MORE = MONEY
description: Each letter is a different digit. There is one solution.
domains:
  digit: 0..9
variables: {S: 1..9, E: digit, N: digit, D: digit, M: 1..9, O: digit, R: digit, Y: digit, carry: 0..1}
constraints:
  - {name: low half, expr: (10*N + D) + (10*R + E) == 100*carry + 10*E + Y}
  - {name: high half, expr: (10*S + E) + (10*M + O) + carry == 100*M + 10*O + N}
  - alldifferent: [S, E, N, D, M, O, R, Y]
agents:
  low: [D, R, Y, E, N, carry]
  high: [S, M, O]
