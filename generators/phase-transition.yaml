recipe: 1
name: phase-transition
description: Random binary problems of 20 variables and 10 values at density 0.2, from loose to tight
generator: random
parameters:
  variables: 20
  values: 10
  density: 0.2
  tightness: [0.1, 0.2, 0.3, 0.4, 0.5, 0.55, 0.6, 0.65, 0.7, 0.8, 0.9]
seeds: 15
