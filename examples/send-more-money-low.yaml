dcsp: 1
name: ND + RE = ?EY
description: The two low columns of SEND + MORE = MONEY. There are 290 solutions.
variables: {D: 0..9, E: 0..9, N: 0..9, R: 0..9, Y: 0..9}
constraints:
  - ((10*N + D) + (10*R + E)) % 100 == 10*E + Y
  - alldifferent: [D, E, N, R, Y]
