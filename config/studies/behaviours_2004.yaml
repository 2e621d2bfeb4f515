# yaml-language-server: $schema=../../workflow/schemas/study.schema.json
description: >-
  The 20 behaviours of Izhikevich (2004), Fig. 1, with the parameters, steps and currents of the
  author's published program.
preset: cell
base: {integrator: v_first, dt_ms: 0.25, traces: true}
baseline: {case: tonic_spiking}
cases:
  tonic_spiking:
    cell_type: tonic_spiking
    v0: -70
    duration_ms: 100
    stimulus: {kind: step, start_ms: 10.25, amplitude: 14}
  phasic_spiking:
    cell_type: phasic_spiking
    v0: -64
    duration_ms: 200
    stimulus: {kind: step, start_ms: 20.25, amplitude: 0.5}
  tonic_bursting:
    cell_type: tonic_bursting
    v0: -70
    duration_ms: 220
    stimulus: {kind: step, start_ms: 22.25, amplitude: 15}
  phasic_bursting:
    cell_type: phasic_bursting
    v0: -64
    dt_ms: 0.2
    duration_ms: 200
    stimulus: {kind: step, start_ms: 20.2, amplitude: 0.6}
  mixed_mode:
    cell_type: mixed_mode
    v0: -70
    duration_ms: 160
    stimulus: {kind: step, start_ms: 16.25, amplitude: 10}
  spike_frequency_adaptation:
    cell_type: spike_frequency_adaptation
    v0: -70
    duration_ms: 85
    stimulus: {kind: step, start_ms: 8.75, amplitude: 30}
  class_1_excitable:
    cell_type: class_1_excitable
    v0: -60
    duration_ms: 300
    stimulus: {kind: ramp, start_ms: 30, slope_per_ms: 0.075}
  class_2_excitable:
    cell_type: class_2_excitable
    v0: -64
    duration_ms: 300
    current: -0.5
    stimulus: {kind: ramp, start_ms: 30, slope_per_ms: 0.015}
  spike_latency:
    cell_type: spike_latency
    v0: -70
    dt_ms: 0.2
    duration_ms: 100
    stimulus: {kind: step, start_ms: 10.2, stop_ms: 13, amplitude: 7.04}
  subthreshold_oscillations:
    cell_type: subthreshold_oscillations
    v0: -62
    duration_ms: 200
    stimulus: {kind: step, start_ms: 20.25, stop_ms: 25, amplitude: 2}
  resonator:
    cell_type: resonator
    v0: -62
    duration_ms: 400
    stimulus:
      - {kind: step, start_ms: 40.25, stop_ms: 44, amplitude: 0.65}
      - {kind: step, start_ms: 60.25, stop_ms: 64, amplitude: 0.65}
      - {kind: step, start_ms: 280.25, stop_ms: 284, amplitude: 0.65}
      - {kind: step, start_ms: 320.25, stop_ms: 324, amplitude: 0.65}
  integrator:
    cell_type: integrator
    v0: -60
    duration_ms: 100
    stimulus:
      - {kind: step, start_ms: 9.25, stop_ms: 11.25, amplitude: 9}
      - {kind: step, start_ms: 14.25, stop_ms: 16.25, amplitude: 9}
      - {kind: step, start_ms: 70.25, stop_ms: 72, amplitude: 9}
      - {kind: step, start_ms: 80.25, stop_ms: 82, amplitude: 9}
  rebound_spike:
    cell_type: rebound_spike
    v0: -64
    dt_ms: 0.2
    duration_ms: 200
    stimulus: {kind: step, start_ms: 20.2, stop_ms: 25, amplitude: -15}
  rebound_burst:
    cell_type: rebound_burst
    v0: -64
    dt_ms: 0.2
    duration_ms: 200
    stimulus: {kind: step, start_ms: 20.2, stop_ms: 25, amplitude: -15}
  threshold_variability:
    cell_type: threshold_variability
    v0: -64
    duration_ms: 100
    stimulus:
      - {kind: step, start_ms: 10.25, stop_ms: 15, amplitude: 1}
      - {kind: step, start_ms: 70.25, stop_ms: 75, amplitude: -6}
      - {kind: step, start_ms: 80.25, stop_ms: 85, amplitude: 1}
  bistability:
    cell_type: bistability
    v0: -61
    duration_ms: 300
    current: 0.24
    stimulus:
      - {kind: step, start_ms: 37.75, stop_ms: 42.5, amplitude: 1}
      - {kind: step, start_ms: 216.25, stop_ms: 221, amplitude: 1}
  depolarizing_after_potential:
    cell_type: depolarizing_after_potential
    v0: -70
    dt_ms: 0.1
    duration_ms: 50
    stimulus: {kind: step, start_ms: 9.1, stop_ms: 11, amplitude: 20}
  accommodation:
    cell_type: accommodation
    v0: -65
    dt_ms: 0.5
    duration_ms: 400
    stimulus:
      - {kind: ramp, start_ms: 0, stop_ms: 200, slope_per_ms: 0.04}
      - {kind: ramp, start_ms: 300, stop_ms: 312.5, slope_per_ms: 0.32}
  inhibition_induced_spiking:
    cell_type: inhibition_induced_spiking
    v0: -63.8
    dt_ms: 0.5
    duration_ms: 350
    current: 80
    stimulus: {kind: step, start_ms: 50, stop_ms: 250.5, amplitude: -5}
  inhibition_induced_bursting:
    cell_type: inhibition_induced_bursting
    v0: -63.8
    dt_ms: 0.5
    duration_ms: 350
    current: 80
    stimulus: {kind: step, start_ms: 50, stop_ms: 250.5, amplitude: -5}
