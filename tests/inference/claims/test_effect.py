"""What a finding of an effect leads with, and what else it states."""

import numpy as np
import pytest
from made_up import claims_of, labels_of, runs, with_whole

from izhi_core.inference.claims.effect import FurtherEffects
from izhi_core.inference.limits import Limit
from izhi_core.inference.shapes import Shape

CIRCUIT = {"population": ["E", "PV", "SOM", "all"]}
SIZES = np.array([800, 100, 100])[:, None, None]


def in_circuit(means, **keys):
    """`means` is population × value of the axis, without `all`."""
    values, sizes = with_whole(runs(means), SIZES)
    return claims_of(values, records={"measured_neurons": sizes}, **CIRCUIT, **keys)


def test_a_jump_is_told_between_its_two_sides():
    first, *rest = claims_of(runs([10, 11, 12, 60, 62]), x=[1, 2, 3, 4, 5])
    assert (first.kind, first.shape, labels_of(first, "x")) == ("effect", Shape.JUMP, [3, 4])
    assert [each.place for each in first.pictures()] == list(first.lead.places)
    assert not any(each.axis for each in rest)


def test_values_too_far_apart_for_a_jump_show_none():
    first = claims_of(runs([10, 10, 30]), x=[1, 2, 4])[0]
    assert (first.kind, first.shape) == ("effect", Shape.PLAIN)


def test_a_peak_states_both_of_its_flanks():
    first = claims_of(runs([10, 20, 30, 20, 14]), x=range(5))[0]
    assert (first.shape, first.stated) == (Shape.PEAK, 2)
    assert [labels_of(first, "x", row) for row in (0, 1)] == [[0, 2], [2, 4]]


def test_the_populations_that_change_lead_though_the_whole_does_not():
    first = in_circuit([[10, 9], [10, 25], [10, 3]], x=[0, 1])[0]
    stated = {row.population: np.sign(row.estimate) for row in first.evidence[: first.stated]}
    assert first.population == "SOM"
    assert stated.items() >= {("SOM", -1), ("PV", 1)}


def test_the_whole_leads_where_all_change_alike():
    assert in_circuit([[10, 20], [10, 22], [5, 9]], x=[0, 1])[0].population == "all"


def test_the_asked_population_leads_whatever_the_others_do():
    asked = {"analysis": {"population": "E"}, "x": [0, 1]}
    assert in_circuit([[10, 13], [10, 40], [10, 10]], **asked)[0].population == "E"
    first, second, *_ = in_circuit([[10, 10], [10, 40], [10, 10]], **asked)
    assert (first.kind, first.population) == ("no_effect", "E")
    assert (second.kind, second.population) == ("effect", "PV")


@pytest.mark.parametrize("lesion", [{"populations.PV.silence": 1}, {"silence": {"PV": 0.9}}])
def test_a_silenced_populations_own_fall_is_no_finding(lesion):
    study = {"axes": [{"name": "case", "labels": ["base", "no PV"], "overrides": [{}, lesion]}]}
    found = in_circuit([[10, 10], [80, 1], [10, 10]], study=study, case=["base", "no PV"])
    assert (found[0].kind, found[0].populations) == ("no_effect", ("E", "SOM"))
    found = in_circuit([[10, 13], [80, 1], [10, 10]], study=study, case=["base", "no PV"])
    assert [row.population for row in found[0].evidence] == ["E", "SOM"]


@pytest.mark.parametrize("acts_in", range(3))
def test_every_window_counts(acts_in):
    means, windows = np.full((2, 3), 7.0), ["before", "during", "after"]
    means[1, acts_in] = 26
    found = claims_of(runs(means), x=[0, 1], window=windows)
    assert (found[0].kind, found[0].window) == ("effect", windows[acts_in])
    assert "no_effect" not in [each.kind for each in found]


def test_a_saturated_rate_gives_way_to_a_sound_number():
    records = {"saturated_fraction": np.array([0, 0.5])[:, None]}
    both = {"rate_hz": runs([7, 140]), "synchrony_chi": runs([0.15, 0.8])}
    first = claims_of(both, records=records, x=[0, 1])[0]
    assert (first.measure, first.lead.limits) == ("synchrony_chi", ())
    assert first.evidence[1].limits == (Limit.SATURATED,)
    alone = claims_of(both["rate_hz"], records=records, x=[0, 1])[0]
    assert alone.lead.limits == (Limit.SATURATED,)
    assert not any(digit in alone.title().replace("0 to 1", "") for digit in "0123456789")


@pytest.mark.parametrize(("intervals", "is_told"), [(6, False), (15, False), (80, True)])
def test_a_cv_of_short_trains_is_in_no_finding(intervals, is_told):
    records = {"counted_intervals": intervals, "counted_fraction": 1, "firing_fraction": 1}
    measures = {"rate_hz": runs([10, 10]), "cv_isi": runs([0.3, 0.9])}
    found = claims_of(measures, records=records, x=[0, 1])
    assert any(row.measure == "cv_isi" for each in found for row in each.evidence) == is_told
    assert (found[0].kind == "effect") == is_told


@pytest.mark.parametrize(("after", "kind"), [(1, "description"), (6, "effect")])
def test_band_power_must_stand_above_its_floor(after, kind):
    rates = np.array([5.0, 25])
    floor = 2 * rates / 200 * 70
    records = {
        "measured_neurons": 200,
        "measured_ms": 1000,
        "measured_spikes": 200 * rates[:, None],
    }
    first = claims_of(runs(floor * [1, after]), "power_gamma", records, x=[0, 1])[0]
    assert (first.kind, first.measure) == (kind, "power_gamma")


def test_of_very_many_cases_those_that_differ_most_are_told():
    means = np.full(600, 10.0)
    means[:30:2] = 15
    means[[0, 555, 17]] = 10, 90, 30
    found = claims_of(runs(means), case=[f"c{k}" for k in range(600)])
    assert [labels_of(each, "case")[1] for each in found[:2]] == ["c555", "c17"]
    assert [each.count for each in found if isinstance(each, FurtherEffects)] == [16 - 8]


def test_a_large_grid_does_not_hide_an_axis_with_three_replicates():
    means = np.ones((2, 8, 8)) * np.array([10, 20])[:, None, None]
    first = claims_of(runs(means, 3, 0.05), a=[0, 1], b=range(8), c=range(8))[0]
    assert (first.kind, first.axis) == ("effect", "a")


def test_a_change_of_shares_is_told_from_a_change_of_firing():
    sizes = np.array([[80, 80], [20, 60]])[..., None]

    def kinds(means):
        values, neurons = with_whole(runs(means), sizes)
        keys = {"records": {"measured_neurons": neurons}, "population": ["E", "PV", "all"]}
        return [(each.kind, each.population) for each in claims_of(values, **keys, x=[0, 1])[:-1]]

    assert kinds([[10, 10], [70, 70]]) == [("composition", "all")]
    assert kinds([[10, 5], [70, 70]]) == [("effect", "E"), ("composition", "all")]
    assert kinds([[10, 20], [10, 20]]) == [("effect", "all")]
