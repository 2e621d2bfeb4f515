# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: Inhibitory cells show the synchrony more clearly.
replicates: 50
analysis: {measures: [synchrony_chi, pairwise_correlation]}
expect:
  - claim: Their voltages are more synchronous
    measure: synchrony_chi
    from: {population: excitatory}
    to: {population: inhibitory}
    change: rises
  - claim: Their spikes are more correlated
    measure: pairwise_correlation
    from: {population: excitatory}
    to: {population: inhibitory}
    change: rises
