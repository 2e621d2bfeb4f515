# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: Runs differ because of the thalamic noise.
grid: {frozen: [nothing, network, noise]}
replicates: 400
analysis: {measures: [rate_hz, synchrony_chi]}
expect:
  - claim: Redrawing only the noise leaves the spread of the rate as it is
    measure: rate_hz
    of: sd
    to: {frozen: network}
    change: stays
    margin_percent: 20
  - claim: Redrawing only the network leaves less than half of that spread
    measure: rate_hz
    of: sd
    to: {frozen: noise}
    change: falls
    margin_percent: 50
  - claim: Redrawing only the noise leaves the spread of χ as it is
    measure: synchrony_chi
    of: sd
    to: {frozen: network}
    change: stays
    margin_percent: 20
