"""A circuit of two populations, for the tests of what its projection connects."""

from izhi_core import built

A, B = 500, 2000


def circuit(target="b", **projection):
    return {
        "preset": "network",
        "dt_ms": 0.1,
        "populations": {"a": {"size": A}, "b": {"size": B}},
        "projections": {"p": {"source": "a", "target": target, **projection}},
    }


def wiring(**projection):
    return built(**circuit(**projection)).connections
