description: >
  The cortical microcircuit of Potjans and Diesmann (2014), at a fifth of its size. What does each
  layer's excitation do to the others? Set scale to 1 for the full model, which takes 2.3 GB a run.
preset: potjans2014
base: {scale: 0.2}
cases:
  no L2/3E: {silence: {L23E: 1}}
  no L4E: {silence: {L4E: 1}}
  no L5E: {silence: {L5E: 1}}
  no L6E: {silence: {L6E: 1}}
replicates: 3
analysis: {headline: [rate_hz, synchrony_chi]}
expect:
  - claim: Layer 4 drives layer 2/3
    measure: rate_hz
    population: L23E
    from: {case: base}
    to: {case: no L4E}
    change: falls
