# yaml-language-server: $schema=../../workflow/schemas/study.schema.json
description: >-
  Logic gates from McCulloch–Pitts units. A unit that fires at every tick is true, and a silent one
  false. AND, OR and NOT take one unit each. XOR takes two layers: it is OR, but not AND.
preset: network
base:
  duration_ms: 12
  transient_ms: 2  # a tick for each layer
  populations:
    A: &unit {size: 1, model: mcculloch_pitts}
    B: *unit
    gate AND: {<<: *unit, parameters: {v_threshold: 2}}
    gate OR: *unit
    gate NOT A: {<<: *unit, parameters: {v_threshold: 0}}
    gate XOR: *unit
  projections:
    a_and: {source: A, target: gate AND}
    b_and: {source: B, target: gate AND}
    a_or: {source: A, target: gate OR}
    b_or: {source: B, target: gate OR}
    a_not: {source: A, target: gate NOT A, weight: -1}
    or_xor: {source: gate OR, target: gate XOR}
    and_xor: {source: gate AND, target: gate XOR, weight: -1}
grid:
  populations.A.current: [0, 1]
  populations.B.current: [0, 1]
analysis: {measures: [rate_hz]}
