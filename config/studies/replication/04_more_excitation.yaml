# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: More excitatory neurons give more synchrony, nearly total from 830–840 of 1,000.
grid: {excitatory_ratio: {start: 0.78, stop: 0.86, step: 0.01}}
replicates: 50
analysis: {measures: [rate_hz, synchrony_chi, cv_isi, spectrum]}
expect:
  - claim: 830 excitatory neurons are more synchronous than 800
    measure: synchrony_chi
    to: {excitatory_ratio: 0.83}
    change: rises
  - claim: Synchrony is nearly total at 830
    measure: synchrony_chi
    at: {excitatory_ratio: 0.83}
    between: [0.8, null]
  - claim: Synchrony is nearly total at 840
    measure: synchrony_chi
    at: {excitatory_ratio: 0.84}
    between: [0.8, null]
