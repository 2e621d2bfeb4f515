# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: Weights and drive can produce spindle-like and slow, sleep-like rhythms.
base: {duration_ms: 4200}
grid:
  weight_exc: [0.3, 0.4, 0.5, 0.6, 0.7, 0.8]
  weight_inh: [0.5, 1, 1.5, 2]
  drive_exc: [-1, 0, 1, 2, 4]
replicates: 5
seed: 1  # the two conditions below were picked from the map of seed 0
analysis: {measures: [peak_frequency_hz, rate_hz, spectrum], segment_ms: 1000}
expect:
  - claim: Weak synapses and some drive give a spindle-like rhythm of 11–16 Hz
    measure: peak_frequency_hz
    at: {weight_exc: 0.3, weight_inh: 0.5, drive_exc: 2}
    between: [11, 16]
  - claim: Strong excitation and weak inhibition give a slow rhythm of at most 4 Hz
    measure: peak_frequency_hz
    at: {weight_exc: 0.8, weight_inh: 0.5, drive_exc: 0}
    between: [null, 4]
