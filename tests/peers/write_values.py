"""Write tests/data/peer_values.json: Elephant's and PySpike's measures of trains.json.

Run it in the peers' environment. The trains last 1000 ms, of which the first 200 are left out.
"""

import json
import warnings
from pathlib import Path

import elephant
import neo
import numpy as np
import pyspike
import quantities as pq
from elephant import conversion, spectral, spike_train_correlation, statistics
from elephant.spike_train_synchrony import spike_contrast

DATA = Path(__file__).parents[1] / "data"
START, STOP = 200, 1000


def as_neo(trains):
    return [neo.SpikeTrain(each, units="ms", t_start=START, t_stop=STOP) for each in trains]


def measure(trains):
    trains = [np.array([t for t in train if t > START], float) for train in trains]
    # Elephant's bins hold their start and izhi's their end, so bin the spikes a moment earlier.
    early = as_neo([train - 1e-4 for train in trains])
    intervals = [statistics.isi(train) for train in trains if len(train) > 2]
    rates = [
        float(statistics.mean_firing_rate(each).rescale("Hz")) if len(each) else 0 for each in early
    ]
    values = {
        "rate_hz": np.mean(rates),
        "rate_sd_hz": np.std(rates),
        "cv_isi": np.mean([statistics.cv(each) for each in intervals]),
        "lv": np.mean([statistics.lv(each) for each in intervals]),
        "fano_population": np.nan,
        "pairwise_correlation": np.nan,
        "spike_contrast": np.nan,
        "spike_synchronization": np.nan,  # PySpike calls it 1 without spikes
    }
    if not any(map(len, trains)):
        return values
    counts = statistics.time_histogram(early, 1 * pq.ms).magnitude.ravel()
    values["fano_population"] = statistics.fanofactor([np.zeros(int(n)) for n in counts])
    binned = conversion.BinnedSpikeTrain(early, bin_size=5 * pq.ms)
    matrix = spike_train_correlation.correlation_coefficient(binned)
    values["pairwise_correlation"] = np.nanmean(matrix[np.triu_indices(len(trains), 1)])
    if any(len(train) > 1 for train in trains):
        values["spike_contrast"] = spike_contrast(as_neo(trains))
    values["spike_synchronization"] = pyspike.spike_sync(
        [pyspike.SpikeTrain(t, (START, STOP)) for t in trains]
    )
    _, power = spectral.welch_psd(counts * 1000 / len(trains), len_segment=500, fs=1000)
    return values | {"spectrum": [float(f"{x:.8g}") for x in power]}


warnings.simplefilter("ignore")
cases = json.loads((DATA / "trains.json").read_text())
result = {
    "versions": {"elephant": elephant.__version__, "pyspike": pyspike.__version__},
    "values": {name: measure(trains) for name, trains in cases.items()},
}
(DATA / "peer_values.json").write_text(json.dumps(result) + "\n")
