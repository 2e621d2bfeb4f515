"""`fit` on made-up runs, whose truth is known."""

import numpy as np
import pytest
from made_up_runs import drive, leaky_rate_hz
from scipy.special import expit

from izhi_core.inference.fitting import FIRST_REPLICATE, fit_parameters
from izhi_core.study.keys.questions import Fit

RANGES = {"a": [0, 10], "b": {"start": 0.1, "stop": 10, "log": True}}


def fit(measure, targets, seed, is_exact=False):
    asked = Fit.read({"ranges": RANGES, "targets": targets})
    settings, trials = drive(fit_parameters(asked, seed, is_exact=is_exact), measure)
    assert len(trials) <= asked.budget
    assert is_exact or min(each.replicate for each in trials) >= FIRST_REPLICATE
    return settings


@pytest.mark.parametrize("seed", range(3))
def test_a_fit_recovers_parameters_through_noise(seed):
    rng = np.random.default_rng(seed)
    a, b = rng.uniform(2, 8), rng.uniform(0.5, 4)

    def noisy(a, b):
        return np.array([a**2 + b, a / b]) * (1 + 0.1 * rng.normal(size=(2, len(a))))

    best = fit(noisy, {"p": a**2 + b, "q": a / b}, seed)[0]
    assert best == pytest.approx({"a": a, "b": b}, rel=0.05)


def test_a_fit_is_not_misled_by_a_curve_whose_runs_scatter_far_beyond_the_band():
    asked, errors = Fit.read({"ranges": {"a": [1, 9]}, "targets": {"p": 9}}), []
    for seed in range(50):
        rng = np.random.default_rng(seed)
        search = fit_parameters(asked, seed, is_exact=False)
        (best, *_), _ = drive(search, lambda a: rng.poisson(a**2))  # noqa: B023
        errors.append(best["a"] ** 2 - 9)
    # All 500 runs at the true setting would leave 3 / √500. The band is ±0.45.
    assert np.sqrt(np.mean(np.square(errors))) < 2 * 3 / np.sqrt(500)


def test_a_fit_shows_a_ridge_of_settings_that_fit_alike():
    settings = fit(lambda a, b: a * b, {"p": 6}, 0, is_exact=True)
    assert len(settings) > 1
    assert [each["a"] * each["b"] for each in settings] == pytest.approx([6] * len(settings), 0.02)


def test_a_fit_reaches_a_small_value_in_a_wide_range():
    asked = Fit.read({"ranges": {"a": [0, 100]}, "targets": {"p": 0.4321}})
    (best, *_), _ = drive(fit_parameters(asked, 0, is_exact=True), lambda a: a)
    assert best["a"] == pytest.approx(0.4321, rel=0.05)  # the default band


@pytest.mark.parametrize("noise", [0, 0.05])
@pytest.mark.parametrize(
    ("span", "curve", "target"),
    [
        ({"start": 1e-12, "stop": 1, "log": True}, leaky_rate_hz, 70),
        ({"start": 1e-6, "stop": 1e6, "log": True}, leaky_rate_hz, 40),
        ([-300, 300], leaky_rate_hz, 60),
        ([-100, 0.6], leaky_rate_hz, 60),
        ([0, 10], lambda a: 1 + 8 * expit((a - 7.3) / 0.01), 4),
        ([0, 10], lambda a: np.where(a > 9.8, 50 * (a - 9.8), np.nan), 4),
    ],
)
def test_a_fit_finds_the_slope_of_a_measure_that_is_flat_almost_everywhere(
    span, curve, target, noise
):
    asked = Fit.read({"ranges": {"a": span}, "targets": {"p": target}})
    for seed in range(2):
        rng = np.random.default_rng(seed)
        search = fit_parameters(asked, seed, is_exact=not noise)
        (best, *_), trials = drive(search, lambda a: curve(a) * rng.normal(1, noise, len(a)))  # noqa: B023
        assert curve(best["a"]) == pytest.approx(target, rel=0.05)
        assert len(trials) <= asked.budget


def test_a_fit_of_two_parameters_leaves_a_silent_plateau():
    def measures(a, b):
        rate = leaky_rate_hz(a / 1000, r_m=b * 10)
        return rate, np.where(rate > 0, b, 0)

    ranges = RANGES | {"a": {"start": 1e-4, "stop": 2000, "log": True}}
    asked = Fit.read({"ranges": ranges, "targets": {"p": leaky_rate_hz(0.7, 30).item(), "q": 3}})
    (best, *_), _ = drive(fit_parameters(asked, 0, is_exact=True), measures)
    assert best == pytest.approx({"a": 700, "b": 3}, rel=0.02)


@pytest.mark.parametrize("is_exact", [True, False])
@pytest.mark.parametrize("value", [0, np.nan])
def test_a_measure_that_never_changes_ends_a_fit_within_the_least_budget(value, is_exact):
    asked = Fit.read({"ranges": {"a": [0, 1]}, "targets": {"p": 5}, "max_runs": 100})
    settings, trials = drive(fit_parameters(asked, 0, is_exact=is_exact), lambda a: 0 * a + value)
    assert 0 <= settings[0]["a"] <= 1
    assert len(trials) <= 100
