# yaml-language-server: $schema=../../workflow/schemas/study.schema.json
description: >-
  The seven cell types of Izhikevich's 2007 model under a step of current, and the bursts of the two
  thalamic types after they were held down. The currents are among those of ModelDB 39948.
preset: cell
base: {model: izhikevich2007, reset_style: interpolated, duration_ms: 400, traces: true}
baseline: {case: RS}
cases:
  RS:
    cell_type: RS
    stimulus: {kind: step, start_ms: 20, amplitude: 100}
  IB:
    cell_type: IB
    stimulus: {kind: step, start_ms: 20, amplitude: 550}
  CH:
    cell_type: CH
    stimulus: {kind: step, start_ms: 20, amplitude: 300}
  LTS:
    cell_type: LTS
    stimulus: {kind: step, start_ms: 20, amplitude: 200}
  FS:
    cell_type: FS
    stimulus: {kind: step, start_ms: 20, amplitude: 100}
  TC:
    cell_type: TC
    stimulus: {kind: step, start_ms: 20, amplitude: 100}
  RTN:
    cell_type: RTN
    stimulus: {kind: step, start_ms: 20, amplitude: 70}
  TC rebound:
    cell_type: TC
    stimulus: {kind: step, stop_ms: 120, amplitude: -1200}
  RTN rebound:
    cell_type: RTN
    stimulus:
      - {kind: step, stop_ms: 120, amplitude: -350}
      - {kind: step, start_ms: 120, amplitude: 50}
