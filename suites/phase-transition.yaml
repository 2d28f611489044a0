suite: 1
name: phase-transition
description: The standard distributed algorithms and DTS across the phase transition
instances:
  - recipe: phase-transition
algorithms: [sbt, abt, awc, afc, "dba:rounds=300", dts]
baseline: abt
runtime: sim
limits: {max_checks: 5e5}
