description: >
  Three groups of inputs take turns for six seconds, while their synapses learn. Before and after,
  all fire weakly for 100 ms, and one a little faster. Does Hebbian learning make it easier to read
  from the cells which one that was?
preset: network
base:
  dt_ms: 0.5
  duration_ms: 6800
  frozen: network
  populations:
    cells: {size: 60, model: leaky_if, stimulus: {kind: noise, sd: 0.3, mean: 0.2}}
    a:
      size: 50
      spikes:
        rate_hz:
          - &test {kind: pulse_train, amplitude: 10, start_ms: 200, width_ms: 100, period_ms: 6500}
          - &lesson {kind: pulse_train, amplitude: 60, start_ms: 400, stop_ms: 6400, width_ms: 100, period_ms: 600}
    b:
      size: 50
      spikes:
        rate_hz:
          - *test
          - {<<: *lesson, start_ms: 600}
    c:
      size: 50
      spikes:
        rate_hz:
          - *test
          - {<<: *lesson, start_ms: 800}
  projections:
    a: &input
      source: a
      target: cells
      probability: 0.3
      weight: {uniform: [0, 0.16]}
      synapse: {kind: exponential, tau_ms: 5}
      plasticity:
        {rule: hebbian, learning_rate: 0.001, forgetting: 0.5, w_max: 0.24, start_ms: 400, stop_ms: 6400}
    b: {<<: *input, source: b}
    c: {<<: *input, source: c}
cases:
  pattern a: {populations.a.spikes.rate_hz.0.amplitude: 18}
  pattern b: {populations.b.spikes.rate_hz.0.amplitude: 18}
  pattern c: {populations.c.spikes.rate_hz.0.amplitude: 18}
baseline: {case: pattern a}
windows: {before: [200, 300], after: [6700, 6800]}
replicates: 100
analysis:
  readout: case
  readout_shuffles: 99
  measures: [rate_hz, mean_weight, strong_fraction, weak_fraction]
