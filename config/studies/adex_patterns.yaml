# yaml-language-server: $schema=../../workflow/schemas/study.schema.json
description: >-
  The eight firing patterns of the adaptive exponential model, after Naud et al. (2008). The values
  are those of Brian2's example, which adjusted them to the paper's figures.
preset: cell
base: {model: adex, reset_style: interpolated, dt_ms: 0.02, duration_ms: 520, traces: true}
baseline: {case: tonic}
cases:
  tonic:
    cell_type: tonic
    stimulus: {kind: step, start_ms: 20, amplitude: 500}
  adapting:
    cell_type: adapting
    stimulus: {kind: step, start_ms: 20, amplitude: 500}
  initial burst:
    cell_type: initial_burst
    stimulus: {kind: step, start_ms: 20, amplitude: 400}
  regular bursting:
    cell_type: regular_bursting
    stimulus: {kind: step, start_ms: 20, amplitude: 210}
  delayed accelerating:
    cell_type: delayed_accelerating
    stimulus: {kind: step, start_ms: 20, amplitude: 300}
  delayed bursting:
    cell_type: delayed_bursting
    stimulus: {kind: step, start_ms: 20, amplitude: 110}
  transient:
    cell_type: transient
    stimulus: {kind: step, start_ms: 20, amplitude: 180}
  irregular:
    cell_type: irregular
    stimulus: {kind: step, start_ms: 20, amplitude: 160}
