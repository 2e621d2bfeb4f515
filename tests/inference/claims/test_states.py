"""What findings tell of regimes and rhythms, and what checks make of that."""

import numpy as np
import pytest
from made_up import metrics_of, runs

from izhi_core.inference.claims.claim import Outcome
from izhi_core.inference.claims.descriptions import Baseline
from izhi_core.inference.claims.ranking import claims
from izhi_core.inference.sweep import Sweep

HZ = np.arange(101) * 2.0
NONE = np.nan


def with_rhythms(rates, rhythms_hz, height=60, seed=0, **axes):
    """Give the claims of a sweep whose noisy spectra have a line at each of `rhythms_hz`."""
    records = {"measured_neurons": 100, "measured_ms": 4000, "measured_spikes": 4000}
    metrics = metrics_of(runs(rates), records=records, **axes)
    lines = height * np.exp(-(((HZ - np.array(rhythms_hz)[..., None, None]) / 2) ** 2))
    noise = np.random.default_rng(seed).gamma(8, 1 / 8, (*metrics.rate_hz.shape, len(HZ)))
    spectrum = (*metrics.rate_hz.dims, "frequency_hz"), (1 + np.nan_to_num(lines)) * noise
    return claims(Sweep(metrics.assign(spectrum=spectrum).assign_coords(frequency_hz=HZ)))


@pytest.mark.parametrize(("rates", "kind"), [([10, 20], "effect"), ([10, 10], "no_effect")])
@pytest.mark.parametrize(
    ("rhythms_hz", "told"),
    [([12, 36], [12, 36]), ([12, NONE], [12, NONE]), ([NONE, 40], [40, NONE])],
)
def test_a_rhythm_that_comes_goes_or_moves_is_told(rates, kind, rhythms_hz, told):
    first = with_rhythms(rates, rhythms_hz, x=[0, 1])[0]
    assert first.kind == kind
    found = [first.rhythm.state.rhythm_hz, first.rhythm.other_state.rhythm_hz]
    assert found == pytest.approx(told, abs=2, nan_ok=True)


def test_a_rhythm_that_is_only_just_found_on_one_side_has_not_changed():
    with_a_rhythm = 0
    for seed in range(8):
        first, baseline = with_rhythms([10, 20], [40, 40], height=10, seed=seed, x=[0, 1])
        with_a_rhythm += np.isfinite(baseline.state.rhythm_hz)
        assert first.rhythm is None
    assert 0 < with_a_rhythm < 8


@pytest.mark.parametrize(
    ("fine_hz", "outcome"), [([12, 36], Outcome.HOLDS), ([12, 12], Outcome.OTHER_STATE)]
)
def test_a_check_covers_the_rhythm_that_an_effect_tells_of(fine_hz, outcome):
    found = with_rhythms([[10, 20]] * 2, [[12, 36], fine_hz], dt_ms=[1, 0.1], x=[0, 1])
    effect = next(each for each in found if each.axis == "x")
    assert (effect.checks[0].outcome, effect.held) == (outcome, True)


@pytest.mark.parametrize(
    ("fine_rate", "fine_hz", "outcome"),
    [
        (10, 12, Outcome.HOLDS),
        (13, 12, Outcome.RESIZED),
        (10, 36, Outcome.DIFFERS),
        (10, NONE, Outcome.DIFFERS),
    ],
)
def test_the_baseline_fails_a_check_by_its_state_and_not_by_a_number(fine_rate, fine_hz, outcome):
    found = with_rhythms([10, fine_rate], [12, fine_hz], dt_ms=[1, 0.1])
    baseline = next(each for each in found if isinstance(each, Baseline))
    assert baseline.checks[0].outcome is outcome
