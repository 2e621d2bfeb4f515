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
    AND: {<<: *unit, parameters: {v_threshold: 2}}
    OR: *unit
    NOT A: {<<: *unit, parameters: {v_threshold: 0}}
    XOR: *unit
  projections:
    a_and: {source: A, target: AND}
    b_and: {source: B, target: AND}
    a_or: {source: A, target: OR}
    b_or: {source: B, target: OR}
    a_not: {source: A, target: NOT A, weight: -1}
    or_xor: {source: OR, target: XOR}
    and_xor: {source: AND, target: XOR, weight: -1}
grid:
  populations.A.current: [0, 1]
  populations.B.current: [0, 1]
analysis: {measures: [rate_hz]}
