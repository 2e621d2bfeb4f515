# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: A resonator switches to firing only if a small pulse comes at the right phase.
preset: cell
base:
  cell_type: RZ
  dt_ms: 0.1
  integrator: euler
  v0: rest
  traces: true
  duration_ms: 500
  stimulus:
    - {kind: step, start_ms: 20, amplitude: 0.2}
    - {kind: pulse, start_ms: 128, width_ms: 5, amplitude: 0.3}
grid: {stimulus.1.start_ms: {start: 100, stop: 180, step: 1}}
analysis: {measures: [steady_rate_hz]}
expect:
  - claim: A pulse at 128 ms starts lasting firing
    measure: steady_rate_hz
    between: [1, null]
  - claim: The same pulse at 150 ms does not
    measure: steady_rate_hz
    at: {stimulus.1.start_ms: 150}
    between: [0, 0]
