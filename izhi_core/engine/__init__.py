"""The simulator: a network's description in, arrays out.

A step is a list of stages. A stage is a plain function `kernel(step, *arguments)` that returns
nothing and works on its arrays in place. `Stage(kernel, *arguments)` compiles it for exactly those
arguments and keeps them, so only `step` changes from call to call. An argument is an array, a
number, a plain function (inlined), None (its branches are dropped), or a tuple of these.

`build` lists a network's stages: inputs, synaptic currents, `neurons`, `firing` with `recording`
between spike and reset, and `delivery` or, for synapses that change, `learning`.
`simulation` runs them without returning to Python.
"""
