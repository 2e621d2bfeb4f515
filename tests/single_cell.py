"""Simulating one cell, for the tests of the neuron models."""

from izhi_core import simulate


def cell(**parameters):
    return simulate(preset="cell", **parameters)


def spike_times(**parameters):
    return cell(**parameters).spike_time_ms.values
