"""Rheobase and excitability type, read off f–I curves."""

import numpy as np
import pandas as pd

from izhi_core.inference.answers import has_search
from izhi_core.inference.statistics import mean_of
from izhi_core.inference.sweep import Sweep

CURRENT, RATE = "current", "steady_rate_hz"
# From the first current that fires to the next, a rate that starts from 0 grows by at least √2
# under the square-root law, and by about 1.2 under the leaky integrator's logarithm.
TYPE_I_GROWTH = 1.15
# Below √2 a type II rate may grow as much, so it must also start well below its top.
_SURE_GROWTH, _MODEST_ONSET_SHARE = 2**0.5, 0.35
# Over a longer step, as a share of the rheobase, a type II rate grows as much.
_LONGEST_STEP = 0.06
# A rate that starts this low, and this far below its top, is type I on any grid.
_LOW_ONSET_HZ, _LOW_ONSET_SHARE = 10, 0.05


def has_fi_curves(sweep: Sweep) -> bool:
    """The two ends of a search's range are no curve."""
    return CURRENT in sweep.swept and RATE in sweep.measures and not has_search(sweep)


def excitability_table(sweep: Sweep) -> pd.DataFrame:
    """A row for each curve. The rheobase lies above `silent_up_to`, and at most at `rheobase`."""
    order = np.argsort(sweep.labels[CURRENT])
    currents = np.append(np.array(sweep.labels[CURRENT], float)[order], np.nan)
    axis = 1 + sweep.axes.index(CURRENT)
    rates = mean_of(sweep.values(RATE)).take(order, axis)
    rates = np.concatenate([rates, np.full_like(rates.take([0], axis), np.nan)], axis)
    fires = rates > 0
    first = np.where(fires.any(axis, keepdims=True), fires.argmax(axis, keepdims=True), -1)
    after = first + (first >= 0)
    onset, following = (np.take_along_axis(rates, k, axis) for k in (first, after))
    kind = np.where(following >= TYPE_I_GROWTH * onset, "I", "II").astype(object)
    step = np.maximum(currents[first] - currents[first - 1], currents[after] - currents[first])
    top = np.fmax.reduce(rates, axis, keepdims=True)
    starts_low = (kind == "I") & (onset <= np.minimum(_LOW_ONSET_HZ, _LOW_ONSET_SHARE * top))
    note = np.select(
        [
            first < 0,
            first == 0,
            ~(following > 0),
            (step > _LONGEST_STEP * np.abs(currents[first])) & ~starts_low,
            (kind == "I")
            & (following < _SURE_GROWTH * onset)
            & (onset > _MODEST_ONSET_SHARE * top),
        ],
        [
            "no current gives steady firing",
            "the lowest current already fires",
            "the current after the rheobase is missing or gives no steady firing",
            "the steps of the current are too coarse",
            "the rate grows as in either type; take finer steps, and go on to higher currents",
        ],
        "",
    ).astype(object)
    kind[note != ""] = "undecided"
    table = sweep.table(
        RATE,
        sweep.off_baseline(*(name for name in sweep.axes if name != CURRENT)) == 0,
        silent_up_to=currents[first - 1],
        rheobase=currents[first],
        onset_rate_hz=onset,
        type=kind,
        note=note,
    )
    return table.drop(columns=[CURRENT, "measure", "population"])
