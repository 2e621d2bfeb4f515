# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: A thalamo-cortical rebound burst needs d = 0.5 rather than 0.05.
preset: cell
base:
  cell_type: TC_rebound
  dt_ms: 0.1
  integrator: euler
  duration_ms: 200
  v0: rest
  stimulus: {kind: step, stop_ms: 40, amplitude: -30}
  traces: true
grid: {d: [0.05, 0.5]}
analysis: {measures: [burst_fraction, rate_hz]}
expect:
  - claim: With d = 0.5 most spikes are in a burst
    measure: burst_fraction
    at: {d: 0.5}
    between: [0.5, null]
  - claim: With d = 0.05 most spikes are not in a burst
    measure: burst_fraction
    at: {d: 0.05}
    between: [null, 0.5]
