# yaml-language-server: $schema=../../workflow/schemas/study.schema.json
description: >-
  Steady firing rate against a constant current, for the models in continuous time.
  Each case scales the current axis to its model's own range.
preset: cell
base: {duration_ms: 3000, transient_ms: 1000, integrator: rk4, dt_ms: 0.025, reset_style: interpolated}
baseline: {case: izhikevich RS, current: 1}
cases:
  izhikevich RS: {cell_type: RS, current_scale: 10}
  izhikevich class 1: {cell_type: class_1_excitable, current_scale: 10}
  izhikevich class 2: {cell_type: class_2_excitable, current_scale: 1}
  izhikevich2007 RS: {model: izhikevich2007, current_scale: 150}
  perfect_if: {model: perfect_if, current_scale: 0.5}
  leaky_if: {model: leaky_if, current_scale: 1.5}
  adaptive_if: {model: adaptive_if, current_scale: 1.5}
  quadratic_if: {model: quadratic_if, current_scale: 8}
  adex: {model: adex, current_scale: 600}
  if_or_burst: {model: if_or_burst, current_scale: 3}
  resonate_and_fire: {model: resonate_and_fire, current_scale: 11, dt_ms: 0.005}
  fitzhugh_nagumo: {model: fitzhugh_nagumo, current_scale: 1}
  morris_lecar_1: {model: morris_lecar_1, current_scale: 100}
  morris_lecar_2: {model: morris_lecar_2, current_scale: 150}
  hodgkin_huxley: {model: hodgkin_huxley, current_scale: 20}
  hodgkin_huxley_reduced: {model: hodgkin_huxley_reduced, current_scale: 20, dt_ms: 0.01}
  # It bursts up to a current of about 3.3, and takes seconds to settle.
  hindmarsh_rose: {model: hindmarsh_rose, current_scale: 4, duration_ms: 12000, transient_ms: 4000}
  wilson RS: {model: wilson, cell_type: RS, current_scale: 0.6, dt_ms: 0.02}
grid:
  current: {start: 0, stop: 1, step: 0.01}
analysis: {measures: [steady_rate_hz]}
