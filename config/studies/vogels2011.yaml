description: >
  Vogels et al. (2011), with the values of Brian2's example: a network that fires as fast as it
  can, until its inhibition learns. Does the rule's target set the rate within nine seconds?
preset: network
base:
  duration_ms: 10000
  integrator: euler
  populations:
    excitatory: &cells
      size: 8000
      model: leaky_if
      current: 0.2
      # Brian2's 5 ms count the step of the spike.
      parameters: {c_m: 0.2, r_m: 100, e_leak: -60, v_threshold: -50, v_reset: -60, refractory_ms: 4.9}
    inhibitory: {<<: *cells, size: 2000}
  projections:
    excitation:
      {source: excitatory, target: all, probability: 0.02, weight: 0.0003,
       synapse: {kind: exponential, tau_ms: 5, reversal_mv: 0}}
    ii:
      {source: inhibitory, target: inhibitory, probability: 0.02, weight: 0.003,
       synapse: &gaba {kind: exponential, tau_ms: 10, reversal_mv: -80}}
    ie:
      {source: inhibitory, target: excitatory, probability: 0.02, weight: 0, synapse: *gaba,
       plasticity: {rule: inhibitory, learning_rate: 1.0e-5, target_hz: 3, w_max: 0.1, start_ms: 1000}}
grid:
  projections.ie.plasticity.target_hz: [3, 10, 20]
windows: {before: [0, 1000], after: [8000, 10000]}
replicates: 3
