description: >
  The two benchmark networks of Vogels and Abbott (2005). How much of their excitation can they
  lose, half a second into a run, and still keep themselves going?
preset: vogels_abbott2005
base:
  duration_ms: 2000
  transient_ms: 1000
  silence_exc: {fraction: 0, start_ms: 500}
grid:
  silence_exc.fraction: [0, 0.1, 0.2, 0.4, 0.6]
  synapses: [conductance, current]
replicates: 8
