recipe: 1
name: dts
description: The grid of the DTS paper's evaluation, with its per cents as probabilities
generator: clustered
parameters:
  a: 5
  k: 5
  c: [0.1, 0.5, 0.9]
  n: [5, 10, 15, 20, 25, 30]
  p1: [0.01, 0.05, 0.09]
  p2: [0.1, 0.5, 0.9]
  q1: [0.1, 0.5, 0.9]
  q2: [0.1, 0.5, 0.9]
seeds: 4
reseed: true
