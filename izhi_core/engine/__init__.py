"""The engine simulates a `Network`, and gives back its spikes and voltages as arrays.

A *step* of the simulation is a list of *stages*. A stage is a plain function
`kernel(step, *arguments)` that returns nothing and works on its arrays in place.
`Stage(kernel, *arguments)` compiles it for exactly those arguments and keeps them, so only `step`
changes from call to call. An argument is an array, a number, a plain function (which is inlined),
None (the branches that need it are dropped), or a tuple of these. A *group* is the neurons of one
population on one thread, and a *segment* is the steps that run between two returns to Python.

Start with `simulation.py`, which runs the stages, and `build.py`, which lists them for a group:

1. `inputs.py` and `channels.py` set the currents and conductances of this step.
2. `neurons.py` integrates the equations, with a method from `integrators.py`.
3. `firing.py` logs the spikes and resets the neurons. `recording.py` samples v between the two.
4. `threads.py` exchanges the spikes among the threads.
5. `delivery.py` passes them through fixed synapses, and `learning.py` through those that change.

The synapses are built beforehand by `wiring.py`, `partners.py` and `weights.py`. Random numbers
come from `random.py`, and `streams.py` says which belong to what.

Kernels may do arithmetic on truth values, because a branch that the processor cannot predict is
slow.
"""
