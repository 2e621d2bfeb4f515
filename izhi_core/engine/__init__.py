"""The simulator: a network's description in, arrays out.

A step is a list of stages, each a small compiled kernel bound to its arrays (`compiler`). `build`
lays the stages out for a network, and `simulation` runs them without returning to Python.
"""
