"""A wiring rule says which pairs of neurons a projection connects.

Each rule is one file here, with a class that holds its checks, its count of synapses and its draw.
`rule.py` says what such a class must have, and `in_degree.py` is a short one to copy. A rule is
registered by giving `Projection` a key that is annotated with the class.
"""
