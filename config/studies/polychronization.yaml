description: >
  The plastic network of Izhikevich (2006). Which details of the rule, and which step, change its
  rates, weights and rhythm after 100 s?
preset: izhikevich2006
base: {duration_ms: 100000, keep_ms: [90000, 100000]}
cases:
  decay before adding: {plasticity.order: decay_then_add}
  no carry-over: {plasticity.carry_over: 0}
  no drift: {plasticity.drift: 0}
  all pairs: {plasticity.pairs: all}
  τ of 20 ms: {plasticity.tau_ms: 20}
grid:
  dt_ms: [1, 0.25]
replicates: 5
analysis: {headline: [rate_hz, mean_weight, weak_fraction, peak_frequency_hz]}
