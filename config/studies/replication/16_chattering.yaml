# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: A chattering cell can burst at up to 40 Hz.
preset: cell
base: {cell_type: CH, dt_ms: 0.1, duration_ms: 5500, transient_ms: 500}
grid: {current: {start: 4, stop: 40, step: 1}}
analysis: {measures: [burst_rate_hz, rate_hz]}
expect:
  - claim: At a current of 18, where it bursts fastest, it comes near 40 Hz
    measure: burst_rate_hz
    at: {current: 18}
    between: [35, null]
