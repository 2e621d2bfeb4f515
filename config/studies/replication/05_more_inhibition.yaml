# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: More inhibitory neurons lower the rates of both populations.
grid: {excitatory_ratio: [0.5, 0.6, 0.7, 0.8]}
replicates: 50
analysis: {measures: [rate_hz, synchrony_chi, cv_isi, spectrum]}
expect:
  - claim: 300 inhibitory neurons instead of 200 lower the excitatory rate
    measure: rate_hz
    population: excitatory
    to: {excitatory_ratio: 0.7}
    change: falls
  - claim: 300 inhibitory neurons instead of 200 lower the inhibitory rate
    measure: rate_hz
    population: inhibitory
    to: {excitatory_ratio: 0.7}
    change: falls
