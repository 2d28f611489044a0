name: lamps
objective: min
domains:
  levels:
    values: [0 .. 2]
  switch:
    values: [on, off]
variables:
  desk:
    domain: levels
    cost_function: 0.5 * desk
  hall:
    domain: levels
  fan:
    domain: switch
constraints:
  bright:
    type: intention
    function: 10000 if desk + hall < 3 else 0
  noise:
    type: extensional
    variables: [hall, fan]
    default: 1
    values:
      0: 1 off | 2 on
      10000: 2 off
agents: [study, house]
distribution_hints:
  must_host:
    study: [desk]
    house: [hall, fan]
