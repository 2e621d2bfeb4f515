# yaml-language-server: $schema=../../workflow/schemas/study.schema.json
description: >-
  The share of excitatory neurons at which the network of Izhikevich (2003) tips into synchrony,
  for each strength of the thalamic noise, at the paper's step and at a finer one.
grid:
  thalamic_gain_exc: [4, 5, 6, 7, 8, 10]
  dt_ms: [1.0, 0.25]
find:
  along: {excitatory_ratio: [0.75, 0.95]}
  where: {synchrony_chi: 0.5}
  within: 0.003
