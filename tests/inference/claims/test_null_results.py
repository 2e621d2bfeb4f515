"""When an effect is ruled out, when it is undecided, and how seldom noise passes for one."""

import numpy as np
import pytest
from made_up import claims_of, runs


def first_kind(values, **keys):
    return claims_of(values, **keys)[0].kind


def test_no_effect_needs_an_interval_that_rules_one_out():
    assert first_kind(runs([10, 10.1]), x=[0, 1]) == "no_effect"
    assert first_kind(runs([10, 10], 4, 0.3), x=[0, 1]) == "undecided"


def test_one_noisy_replicate_only_describes():
    for means in ([10, 10], [10, 90]):
        assert {each.kind for each in claims_of(runs(means, 1), x=[0, 1])} == {"description"}


def test_no_effect_is_not_claimed_of_lost_or_saturated_runs():
    lost = claims_of(runs([10, 10, np.nan]), x=[0, 1, 2])[0]
    assert (lost.kind, lost.lost) == ("undecided", (2,))
    saturated = {"saturated_fraction": 1}
    assert first_kind(np.full((2, 4), 1000.0), records=saturated, x=[0, 1]) == "undecided"


def test_one_noisy_population_keeps_a_null_result_open():
    values = np.array([runs([10, 10], seed=1), runs([10, 10]), runs([10, 10], seed=2)])
    values[1, 1] += [3, -3] * 4
    first = claims_of(values, population=["E", "PV", "all"], x=[0, 1])[0]
    assert (first.kind, first.population) == ("undecided", "PV")


def test_an_effect_that_just_matters_is_rarely_called_none():
    kinds = [first_kind(runs([10, 11.05], 5, 0.05, seed), x=[0, 1]) for seed in range(40)]
    assert kinds.count("no_effect") <= 2


@pytest.mark.long
@pytest.mark.parametrize("n", [2, 4, 10])
def test_noise_in_many_comparisons_seldom_passes_for_an_effect(n):
    """Each study has 120 comparisons, and noise so strong that any of them can seem large."""
    axes = {"population": ["E", "PV", "SOM", "all"], "a": range(3), "b": ["p", "q", "r"]}

    def is_fooled(seed):
        rates, chi = runs(np.full((2, 4, 3, 3, 3), 10), n, 0.25, seed)
        found = claims_of({"rate_hz": rates, "synchrony_chi": chi / 30}, **axes, window=[*"uvw"])
        return any(each.kind in ("effect", "interaction") for each in found)

    assert sum(map(is_fooled, range(100))) <= 8  # which a risk of 4% exceeds twice in a hundred
