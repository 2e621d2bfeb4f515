description: >
  Song, Miller and Abbott (2000), with the values of Brian2's example: one cell whose 1,000
  inputs compete under STDP. Does learning keep its rate steady when the inputs speed up?
preset: network
base:
  duration_ms: 100000
  populations:
    cell:
      size: 1
      model: leaky_if
      parameters: {c_m: 1, r_m: 10, e_leak: -74, v_threshold: -54, v_reset: -60, v0: -60, refractory_ms: 0}
    input: {size: 1000, spikes: {rate_hz: 15}}
  projections:
    input:
      source: input
      target: cell
      weight: {uniform: [0, 0.001]}   # µS; the leak is 0.1
      synapse: {kind: exponential, tau_ms: 5, reversal_mv: 0}
      plasticity: {rule: stdp, a_plus: 1.0e-5, a_minus: 1.05e-5, w_max: 0.001}
grid:
  populations.input.spikes.rate_hz: [10, 15, 25, 40]
windows: {first: [0, 2000], last: [90000, 100000]}
replicates: 5
analysis: {measures: [rate_hz, mean_weight, strong_fraction, weak_fraction]}
