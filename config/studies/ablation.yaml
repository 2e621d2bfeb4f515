# yaml-language-server: $schema=../../workflow/schemas/study.schema.json
description: >-
  What the balance of excitation, the thalamic input, the reset and the step do to the
  1,000-neuron network of Izhikevich (2003).
base:
  duration_ms: 4200   # long enough for about 20 intervals from each neuron
grid:
  excitatory_ratio: [0.7, 0.8, 0.82, 0.84]
  thalamic_gain_exc: [5, 6, 7]
  thalamic_gain_inh: [2, 4]
  reset_style: [immediate, interpolated]
  dt_ms: [1.0, 0.5, 0.1]
replicates: 7
analysis: {headline: [rate_hz, synchrony_chi]}
raster_window_ms: [1000, 2500]
