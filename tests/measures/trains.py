"""Made-up spike trains, and their measures."""

import numpy as np
from helpers import dataset_of

from izhi_core import analyse
from izhi_core.measures import catalog
from izhi_core.study.keys.analysis import Analysis

EVERY_MEASURE = list(catalog.available(Analysis()))


def measured(trains, duration_ms=1000, transient_ms=0, **settings):
    run = dataset_of(trains, duration_ms, transient_ms)
    return analyse(run, **{"measures": EVERY_MEASURE} | settings).sel(population="all")


def poisson_trains(rng, n, rate_hz, duration_ms):
    return [
        np.sort(rng.uniform(0, duration_ms, k))
        for k in rng.poisson(rate_hz * duration_ms / 1000, n)
    ]
