# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: >-
  More noise to inhibitory cells raises their rate, lowers the excitatory rate and weakens
  synchrony; less gives stronger, faster synchrony.
grid: {thalamic_gain_inh: [0, 1, 2, 4]}
replicates: 50
analysis:
  measures: [rate_hz, synchrony_chi, peak_frequency_hz, power_fast]
  bands: {fast: [20, 30]}
expect:
  - claim: Twice the gain raises the inhibitory rate
    measure: rate_hz
    population: inhibitory
    to: {thalamic_gain_inh: 4}
    change: rises
  - claim: It lowers the excitatory rate
    measure: rate_hz
    population: excitatory
    to: {thalamic_gain_inh: 4}
    change: falls
  - claim: It weakens synchrony
    measure: synchrony_chi
    to: {thalamic_gain_inh: 4}
    change: falls
  - claim: No noise to them strengthens synchrony
    measure: synchrony_chi
    to: {thalamic_gain_inh: 0}
    change: rises
  - claim: No noise to them makes the rhythm faster
    measure: peak_frequency_hz
    to: {thalamic_gain_inh: 0}
    change: rises
  - claim: It at least doubles the power at 20–30 Hz
    measure: power_fast
    to: {thalamic_gain_inh: 0}
    change: rises
    margin_percent: 100
