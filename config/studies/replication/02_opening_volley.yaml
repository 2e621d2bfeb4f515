# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: The network is most synchronous at the start, because all neurons start alike.
grid: {v0_spread_mv: [0, 10]}
replicates: 50
analysis: {measures: [opening_synchrony, synchrony_over_time]}
expect:
  - claim: The first 100 ms are more synchronous than the steady state
    measure: opening_synchrony
    between: [1, null]
  - claim: Starting voltages spread over ±10 mV weaken the opening volley
    measure: opening_synchrony
    to: {v0_spread_mv: 10}
    change: falls
  - claim: They remove it, to within a factor of 2
    measure: opening_synchrony
    at: {v0_spread_mv: 10}
    between: [0.5, 2]
