suite: 1
name: clusters
description: The colouring runs of the thesis on solution clusters, and larger ones
algorithms: [clusters, "clusters:pack=6", dts, fc, mac]
baseline: fc
runtime: sim
limits: {max_checks: 1e7, timeout: 5}
instances:
  - files: queens-5x5-cut.col
    colors: [5, 4]
    agents: 2
  - label: complete
    generator: coloring
    agents: 2
    expect: sat
    parameters:
      - {n: 6, k: 6, p: 1}
      - {n: 7, k: 7, p: 1}
      - {n: 8, k: 8, p: 1}
      - {n: 9, k: 9, p: 1}
      - {n: 10, k: 10, p: 1}
  - label: maps
    generator: coloring
    parameters: {n: 160, a: 8, k: 4, p: 0.25, c: 0.3, p1: [0.005, 0.01, 0.02, 0.04]}
    algorithms: [clusters, dts, fc, mac]
    seeds: 15
