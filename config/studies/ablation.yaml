# yaml-language-server: $schema=../../workflow/schemas/study.schema.json
description: >-
  What the balance of excitation, the thalamic input, the reset and the step do to the
  1,000-neuron network of Izhikevich (2003).
grid:
  excitatory_ratio: [0.7, 0.8, 0.82, 0.84]
  thalamic_gain_exc: [4, 5, 7]
  thalamic_gain_inh: [1, 2, 4]
  reset_style: [immediate, hold_peak, interpolated]
  dt_ms: [1.0, 0.5, 0.1]
replicates: 8
