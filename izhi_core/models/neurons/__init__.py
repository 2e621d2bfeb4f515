"""Neuron models: a file for each family, and the registry that names them."""
