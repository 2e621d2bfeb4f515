# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: With a smaller step the network sometimes does nothing at all.
grid:
  step_scaling: [physical, per_step]
  dt_ms: [1, 0.5, 0.25, 0.1]
replicates: 50
analysis: {measures: [rate_hz, silent_fraction]}
expect:
  - claim: It is all but silent at 0.1 ms when only the numerics change
    measure: rate_hz
    at: {dt_ms: 0.1, step_scaling: physical}
    between: [null, 0.1]
  - claim: It is all but silent at 0.1 ms when noise and pulses shrink with the step
    measure: rate_hz
    at: {dt_ms: 0.1, step_scaling: per_step}
    between: [null, 0.1]
