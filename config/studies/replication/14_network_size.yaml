# yaml-language-server: $schema=../../../workflow/schemas/study.schema.json
description: "Size matters: both populations doubled; four times the excitatory; four times the inhibitory."
cases:
  doubled: {n_neurons: 2000}
  4 × excitatory: {n_neurons: 3400, excitatory_ratio: 0.9412}
  4 × inhibitory: {n_neurons: 1600, excitatory_ratio: 0.5}
grid: {weight_scaling: [none, 1/k, 1/sqrt(k)]}
replicates: 10
analysis: {measures: [rate_hz, synchrony_chi, cv_isi, spectrum]}
expect:
  - claim: Doubling both raises the rate by over 10%, with the same weights
    measure: rate_hz
    at: {weight_scaling: none}
    to: {case: doubled}
    change: rises
    margin_percent: 10
  - claim: Four times the excitatory raises the rate by over 10%, with the same weights
    measure: rate_hz
    at: {weight_scaling: none}
    to: {case: 4 × excitatory}
    change: rises
    margin_percent: 10
  - claim: Four times the inhibitory lowers the rate by over 10%, with the same weights
    measure: rate_hz
    at: {weight_scaling: none}
    to: {case: 4 × inhibitory}
    change: falls
    margin_percent: 10
  - claim: Doubling both raises the rate by over 10%, with weights scaled by 1/K
    measure: rate_hz
    at: {weight_scaling: 1/k}
    to: {case: doubled}
    change: rises
    margin_percent: 10
  - claim: Four times the excitatory raises the rate by over 10%, with weights scaled by 1/K
    measure: rate_hz
    at: {weight_scaling: 1/k}
    to: {case: 4 × excitatory}
    change: rises
    margin_percent: 10
  - claim: Four times the inhibitory lowers the rate by over 10%, with weights scaled by 1/K
    measure: rate_hz
    at: {weight_scaling: 1/k}
    to: {case: 4 × inhibitory}
    change: falls
    margin_percent: 10
