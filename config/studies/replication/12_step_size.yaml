# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: The 1 ms step is good enough.
grid: {dt_ms: [1, 0.5, 0.25, 0.1, 0.05]}
replicates: 50
analysis: {measures: [rate_hz, synchrony_chi, cv_isi, spectrum]}
expect:
  - claim: At 1 ms the rate is within 5% of its value at 0.1 ms
    measure: rate_hz
    from: {dt_ms: 0.1}
    to: {dt_ms: 1}
    change: stays
    margin_percent: 5
  - claim: At 1 ms χ is within 5% of its value at 0.1 ms
    measure: synchrony_chi
    from: {dt_ms: 0.1}
    to: {dt_ms: 1}
    change: stays
    margin_percent: 5
