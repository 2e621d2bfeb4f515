"""Axes and samples hold the values that were meant."""

import numpy as np
import pytest


@pytest.mark.parametrize(
    ("axis", "values"),
    [
        ("{start: 0, stop: 0.4, step: 0.1}", [0, 0.1, 0.2, 0.3, 0.4]),
        ("{start: 4, stop: 7.5, step: 1}", [4, 5, 6, 7]),
        ("{start: 1, stop: 0.4, step: 0.3}", [1, 0.7, 0.4]),
        ("{start: 0.1, stop: 0.7, num: 4}", [0.1, 0.3, 0.5, 0.7]),
        ("{start: 1e-3, stop: 1, num: 4, log: true}", [0.001, 0.01, 0.1, 1]),
        ("0.3", [0.3]),
        ("[1e-3, 010, .5]", [0.001, 10, 0.5]),
        ("[4,5,6]", [4, 5, 6]),
    ],
)
def test_axes_hold_the_values_that_were_meant(load, axis, values):
    assert load(f"grid: {{weight_exc: {axis}}}").design.axes[0].labels == values


@pytest.mark.parametrize("method", ["sobol", "lhs"])
def test_a_sample_fills_its_ranges_evenly(load, method):
    ranges = (
        "{weight_exc: [0, 2], weight_inh: {start: 0.01, stop: 100, log: true}, n_neurons: [10, 99]}"
    )
    columns = (
        load(f"sample: {{method: {method}, size: 16, ranges: {ranges}}}").design.axes[0].columns
    )
    for shares in (np.divide(columns["weight_exc"], 2), (np.log10(columns["weight_inh"]) + 2) / 4):
        assert sorted((shares * 16).astype(int)) == list(range(16))
    assert all(type(n) is int for n in columns["n_neurons"])


def test_a_larger_sobol_sample_keeps_its_runs(load):
    small, large = (
        load(f"sample: {{size: {n}, ranges: {{weight_exc: [0, 1]}}}}").run_ids for n in (5, 12)
    )
    assert large[:5] == small
