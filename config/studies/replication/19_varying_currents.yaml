# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: The cortical cell types under constant, random-level and triangle currents between 5 and 10.
preset: cell
base: {dt_ms: 0.1, duration_ms: 600, traces: true}
baseline: {case: constant}
cases:
  constant: {current: 7.5}
  random levels: {stimulus: {kind: random_levels, low: 5, high: 10, interval_ms: 50}}
  triangle: {stimulus: {kind: triangle, low: 5, high: 10, period_ms: 300}}
grid: {cell_type: [RS, IB, CH, FS, LTS]}
replicates: 20
analysis: {measures: [rate_hz, cv_isi, burst_fraction]}
