# yaml-language-server: $schema=../../workflow/schemas/study.schema.json
description: >-
  A circuit of three cell types in the general form: what do the two kinds of interneuron do?
preset: network
base:
  dt_ms: 0.5
  populations:
    pyramidal:
      size: 800
      cell_type: RS
      parameters: {d: {uniform: [6, 8]}, v0: {normal: [-65, 3]}}
      stimulus: {kind: poisson, rate_hz: 1000, weight: 2, synapse: {kind: exponential, tau_ms: 3}}
    basket: {size: 120, cell_type: FS, stimulus: {kind: noise, sd: 2}}
    martinotti: {size: 80, cell_type: LTS, stimulus: {kind: noise, sd: 1}}
  projections:
    recurrent: &excitation
      source: pyramidal
      target: pyramidal
      probability: 0.1
      weight: {uniform: [0, 0.6]}
      delay_ms: {uniform: [1, 3]}
      synapse: {kind: exponential, tau_ms: 3}
    to_basket: {<<: *excitation, target: basket, weight: 1}
    to_martinotti: {<<: *excitation, target: martinotti, weight: 0.3}
    fast_inhibition:
      {source: basket, target: pyramidal, in_degree: 30, weight: -0.5, delay_ms: 1, synapse: {kind: alpha, tau_ms: 2}}
    slow_inhibition:
      {source: martinotti, target: pyramidal, in_degree: 20, weight: -0.1, delay_ms: 2, synapse: {kind: alpha, tau_ms: 10}}
cases:
  no basket cells: {projections.fast_inhibition.weight: 0}
  no martinotti cells: {projections.slow_inhibition.weight: 0}
grid:
  populations.pyramidal.stimulus.0.rate_hz: [800, 1000, 1500]
replicates: 8
