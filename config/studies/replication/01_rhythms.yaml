# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: The default network shows alpha and gamma rhythms.
base: {duration_ms: 10200}  # shorter runs overstate the ratios
replicates: 50
analysis: {measures: [peak_frequency_hz, spectrum], custom: rhythm_measures.py}
expect:
  - claim: Power is higher at 8–13 Hz than on either side
    measure: alpha_over_flanks
    between: [1, null]
  - claim: Power is higher at 30–50 Hz than on either side
    measure: gamma_over_flanks
    between: [1, null]
