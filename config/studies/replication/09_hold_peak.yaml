# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: Holding the spike at its peak for a step makes the network more ordered.
grid: {reset_style: [immediate, hold_peak]}
replicates: 200
analysis: {measures: [rate_hz, synchrony_chi, cv_isi, spectrum]}
expect:
  - claim: Holding the peak raises synchrony
    measure: synchrony_chi
    to: {reset_style: hold_peak}
    change: rises
  - claim: It makes firing more regular
    measure: cv_isi
    to: {reset_style: hold_peak}
    change: falls
