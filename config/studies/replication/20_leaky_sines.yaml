# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: A leaky integrate-and-fire neuron under four sines plus a constant.
preset: cell
base:
  model: leaky_if
  reset_style: interpolated
  traces: true
  stimulus: {kind: sines, frequency_hz: [3, 8, 19, 47], amplitude: [0.15, 0.1, 0.08, 0.05]}
grid: {current: [0.2, 0.35, 0.5]}
analysis: {measures: [rate_hz, cv_isi, first_spike_latency_ms]}
