"""Write tests/data/trains.json: spike trains from real runs, and awkward ones."""

import json
from pathlib import Path

from izhi_core import simulate

RUNS = {
    "default": {},
    "volleys": {"excitatory_ratio": 0.85},
    "sparse firing": {"thalamic_gain_exc": 3.2},
    "interpolated": {"reset_style": "interpolated", "dt_ms": 0.1, "thalamic_gain_exc": 8},
}
AWKWARD = {
    "some empty": [[], [300, 410.5, 777], [], [305, 415, 420, 900]],
    "one spike each": [[500], [500], [503], [900]],
    "one spike among others": [[640], [250, 300, 420, 645], [251, 600, 980]],
    "bin edges": [[200, 205, 210, 600, 1000], [201, 205, 206, 600, 605], [400, 800, 995, 1000]],
    "all empty": [[], [], []],
}

cases = dict(AWKWARD)
for name, parameters in RUNS.items():
    spikes = simulate(**parameters).izhi.spikes()
    cases[name] = [spikes.time_ms[spikes.neuron == i].tolist() for i in range(0, 1000, 25)]
(Path(__file__).parents[1] / "data" / "trains.json").write_text(json.dumps(cases) + "\n")
