"""What is simulated: neuron equations, cell types, stimuli, networks and presets.

`Model`, `Parameter` and the functions of `maths` are what a user's own model file needs.
"""

from izhi_core.models.maths import cosh, exp, exprel, tanh
from izhi_core.models.neurons.model import Model, Parameter

__all__ = ["Model", "Parameter", "cosh", "exp", "exprel", "tanh"]
