# yaml-language-server: $schema=../../workflow/schemas/study.schema.json
description: Which of five parameters the 2003 network is most sensitive to, from a Sobol sample.
sample:
  size: 128
  ranges:
    excitatory_ratio: [0.6, 0.82]
    thalamic_gain_exc: [3, 8]
    thalamic_gain_inh: [0, 4]
    weight_exc: [0.2, 0.5]
    weight_inh: {start: 0.8, stop: 3, log: true}
replicates: 3
