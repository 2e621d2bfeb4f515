# yaml-language-server: $schema=../../workflow/schemas/study.schema.json
description: >-
  The eight firing patterns of Izhikevich (2003), Fig. 2. The paper gives no currents; these
  produce its patterns.
preset: cell
base: {integrator: euler, dt_ms: 0.1, duration_ms: 200, v0: -70, traces: true}
baseline: {case: RS}
cases:
  RS:
    cell_type: RS
    stimulus: {kind: step, start_ms: 20, amplitude: 10}
  IB:
    cell_type: IB
    stimulus: {kind: step, start_ms: 20, amplitude: 10}
  CH:
    cell_type: CH
    stimulus: {kind: step, start_ms: 20, amplitude: 10}
  FS:
    cell_type: FS
    stimulus: {kind: step, start_ms: 20, amplitude: 10}
  LTS:
    cell_type: LTS
    v0: -64.41
    stimulus: {kind: step, start_ms: 20, amplitude: 10}
  TC_tonic:
    cell_type: TC_tonic
    v0: -64.41
    stimulus: {kind: step, start_ms: 20, amplitude: 1.5}
  TC_rebound:
    cell_type: TC_rebound
    v0: -87.22
    stimulus: {kind: step, start_ms: 0, stop_ms: 40, amplitude: -30}
  RZ:
    cell_type: RZ
    v0: -62.5
    duration_ms: 250
    stimulus:
      - {kind: step, start_ms: 20, stop_ms: 128, amplitude: 0.2}
      - {kind: step, start_ms: 128, stop_ms: 133, amplitude: 0.5}
      - {kind: step, start_ms: 133, amplitude: 0.2}
