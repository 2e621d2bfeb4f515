# yaml-language-server: $schema=../../workflow/schemas/study.schema.json
description: The four regimes of Brunel (2000), Fig. 8, with 12,500 neurons and 15.6 million synapses.
preset: brunel2000
base: {duration_ms: 4200, record_neurons: [0]}
baseline: {case: asynchronous irregular}
cases:
  synchronous regular: {g: 3, eta: 2, duration_ms: 700}
  synchronous irregular, fast: {g: 6, eta: 4}
  asynchronous irregular: {g: 5, eta: 2}
  synchronous irregular, slow: {g: 4.5, eta: 0.9}
replicates: 2
raster_window_ms: [500, 700]
analysis: {headline: [rate_hz, synchrony_chi, cv_isi, peak_frequency_hz]}
