dcsp: 1
name: SE + MO + ? = MON
description: The high columns of SEND + MORE = MONEY, with or without a carry. There are 6 solutions.
variables: {S: 1..9, E: 0..9, M: 1..9, O: 0..9, N: 0..9}
constraints:
  - (100*M + 10*O + N) - (10*S + E) - (10*M + O) in (0, 1)
  - alldifferent: [S, E, M, O, N]
