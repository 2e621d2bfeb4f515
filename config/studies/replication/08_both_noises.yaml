# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: More noise to both populations gives more firing and almost no synchrony; none gives silence.
cases:
  doubled: {thalamic_gain_exc: 10, thalamic_gain_inh: 4}
  none: {thalamic_gain_exc: 0, thalamic_gain_inh: 0}
replicates: 50
analysis: {measures: [rate_hz, synchrony_chi, cv_isi, spectrum]}
expect:
  - claim: Doubled gains give more firing
    measure: rate_hz
    to: {case: doubled}
    change: rises
  - claim: Doubled gains leave χ within twice that of independent neurons
    measure: synchrony_chi
    at: {case: doubled}
    between: [null, 0.063]
  - claim: Without noise the network is silent
    measure: rate_hz
    at: {case: none}
    between: [0, 0]
