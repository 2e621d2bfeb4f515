"""This package describes what is simulated: neurons, stimuli, synapses, networks and presets.

`network.py` is the place to start. A user's own model file needs only what is exported here.
"""

from izhi_core.models.maths import cosh, exp, exprel, tanh
from izhi_core.models.neurons.model import Model, Parameter

__all__ = ["Model", "Parameter", "cosh", "exp", "exprel", "tanh"]
