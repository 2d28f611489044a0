dcsp: 1
name: example
description: Every part of the format that a finite problem can use.
domains:
  slots: 1..3
relations:
  next: {allowed: [[1, 2], [2, 3]]}
variables:
  x1: slots
  x2: slots
  x3: [1..3, 7]
  hue: [red, green]
  size: {values: [medium, small, large], tree: [[medium, small], [medium, large]]}
constraints:
  - x1 != x3 or hue == 'red'
  - {alldifferent: [x1, x2, x3]}
  - {name: x2 follows x1, scope: [x1, x2], relation: next}
  - {scope: [x3, hue], forbidden: [[7, "*"]]}
  - {expr: x1 + x3 <= 3, weight: 2}
  - {scope: [hue, size], costs: [[red, small, 0.5], [green, large, inf]], default: 1}
  - {cost: abs(x2 - x3)}
agents:
  a1: [x1, x2, x3]
  a2: [hue, size]
