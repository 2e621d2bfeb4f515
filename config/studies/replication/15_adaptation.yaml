# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: An RS cell adapts, and fires faster with more current; FS hardly adapts; LTS does.
preset: cell
base: {dt_ms: 0.1, v0: rest, traces: true, duration_ms: 500, stimulus: {kind: step, start_ms: 20, amplitude: 10}}
grid:
  cell_type: [RS, FS, LTS]
  stimulus.0.amplitude: [5, 10, 15, 20]
analysis: {measures: [rate_hz, adaptation_index]}
expect:
  - claim: RS adapts, its last interval is at least 1.5 times its first
    measure: adaptation_index
    at: {cell_type: RS}
    between: [0.2, null]
  - claim: RS fires faster with more current
    measure: rate_hz
    to: {stimulus.0.amplitude: 20}
    change: rises
  - claim: FS adapts less than RS
    measure: adaptation_index
    to: {cell_type: FS}
    change: falls
  - claim: FS hardly adapts, its last interval is at most 1.5 times its first
    measure: adaptation_index
    at: {cell_type: FS}
    between: [null, 0.2]
  - claim: LTS adapts
    measure: adaptation_index
    at: {cell_type: LTS}
    between: [0.2, null]
