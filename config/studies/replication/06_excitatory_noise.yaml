# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: More noise to excitatory cells gives more firing and less synchrony.
grid: {thalamic_gain_exc: [4, 5, 7, 10]}
replicates: 50
analysis: {measures: [rate_hz, synchrony_chi, cv_isi, spectrum]}
expect:
  - claim: Twice the gain gives more firing
    measure: rate_hz
    to: {thalamic_gain_exc: 10}
    change: rises
  - claim: Twice the gain gives less synchrony
    measure: synchrony_chi
    to: {thalamic_gain_exc: 10}
    change: falls
