"""Compiled kernels and run identities follow all of a user's code."""

import sys

import pytest

from izhi_core import IzhiError, simulate

MODEL = """
from izhi_core.models import Model, Parameter
{imports}

MODEL = Model(
    variables={{"v": "mV"}},
    parameters={{"v_threshold": Parameter(1), "k": Parameter({default})}},
    derivative=lambda state, current, p: (p.k * {slope},),
    reset=lambda state, p: (0.0,),
    initial=lambda v, p: (v,),
    v0=0,
    integrator="euler",
    dt_ms=0.25,
)
"""
# Each gives v the slope 1 / N, and so a spike every N ms.
WAYS = {
    "function": ("from helper import slope", "slope()", {"helper.py": "def slope(): return 1 / N"}),
    "constant of a helper's helper": (
        "import helper",
        "helper.slope()",
        {"helper.py": "import deep\ndef slope(): return deep.K[0]", "deep.py": "K = (1 / N,)"},
    ),
    "closure": (
        "from helper import slope",
        "slope()",
        {"helper.py": "def make(k): return lambda: k\nslope = make(1 / N)"},
    ),
    "folder": ("from parts import x", "x.slope()", {"parts/x.py": "def slope(): return 1 / N"}),
    "overload": (
        "from helper import slope\nimport compiled",
        "slope()",
        {
            "helper.py": "def slope(): return 0.0",
            "compiled.py": "import helper, numba.extending\n"
            "@numba.extending.overload(helper.slope)\ndef _(): return lambda: 1 / N",
        },
    ),
    "cached by numba": (
        "from helper import slope",
        "slope()",
        {
            "helper.py": "import numba\nfrom deep import K\n"
            "@numba.njit(cache=True)\ndef slope(): return K",
            "deep.py": "K = 1 / N",
        },
    ),
    "default": ("import helper", "1.0", {"helper.py": "K = 1 / N"}),
    "data": (
        "import numpy as np\nK = 1 / float(np.loadtxt(__file__.replace('mine.py', 'k.txt')))",
        "K",
        {"k.txt": "N"},
    ),
}
COUNT = "import izhi_core; r = izhi_core.simulate(preset='cell', model='mine.py'); "
COUNT += "print(int(r.spike_count), r.run_id.item())"


def write(folder, way, period):
    imports, slope, files = WAYS[way]
    default = "helper.K" if way == "default" else 1
    folder.mkdir(exist_ok=True)
    if not (folder / "mine.py").exists():
        (folder / "mine.py").write_text(MODEL.format(imports=imports, slope=slope, default=default))
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        if "N" in text or not (folder / name).exists():
            (folder / name).write_text(text.replace("N", str(period)))
    return str(folder / "mine.py")


@pytest.mark.parametrize("way", WAYS)
def test_an_edited_helper_takes_effect_in_the_same_process(tmp_path, way):
    runs = [simulate(preset="cell", model=write(tmp_path, way, n)) for n in (4, 8)]
    assert [int(run.spike_count) for run in runs] == [250, 125]
    assert runs[0].run_id != runs[1].run_id
    elsewhere = simulate(preset="cell", model=write(tmp_path / "copy", way, 4))
    assert (elsewhere.run_id, elsewhere.spike_count) == (runs[0].run_id, 250)


@pytest.mark.long
@pytest.mark.parametrize("way", ["function", "data"])
def test_the_cache_on_disk_never_runs_old_code(project, way):
    found = []
    for period in (4, 8):
        write(project.folder, way, period)
        found.append(project.run([sys.executable, "-c", COUNT]).split())
    assert [count for count, _ in found] == ["250", "125"]
    assert found[0][1] != found[1][1]


def test_a_kernel_of_ours_is_known_by_the_kernels_that_it_inlines(monkeypatch):
    from izhi_core.measures import contrast, kernels
    from izhi_core.source.fingerprint import fingerprint

    before = fingerprint(contrast.add_half_bins)
    monkeypatch.setattr(kernels.first_from, "__code__", kernels.holds.__code__)
    assert fingerprint(contrast.add_half_bins) != before


@pytest.mark.long
def test_a_second_process_compiles_nothing(project):
    code = "import izhi_core; izhi_core.analyse(izhi_core.simulate(n_neurons=200))"
    project.run([sys.executable, "-c", code])
    log = project.run([sys.executable, "-c", code], env={"NUMBA_DEBUG_CACHE": "1"})
    assert "data loaded" in log
    assert "data saved" not in log


@pytest.mark.long
@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
def test_a_damaged_kernel_cache_is_made_anew(project, pattern):
    code = "from izhi_core.engine.channels import flush; from izhi_core.jit import call; "
    command = [sys.executable, "-c", code + "import numpy; call(flush, 0, numpy.zeros(1))"]
    env = {"NUMBA_CACHE_DIR": str(project.folder), "NUMBA_DEBUG_CACHE": "1"}
    project.run(command, env=env)
    for file in project.folder.rglob(pattern):
        file.write_bytes(b"")
    assert "data saved" in project.run(command, env=env)
    assert "data loaded" in project.run(command, env=env)


BOUNDED = """
import numpy as np, izhi_core
from izhi_core.jit import call
from izhi_core.models.synapses.kind import take_arrivals

kinds = [{"kind": k, "tau_ms": 2} for k in ("pulse", "delta", "exponential", "alpha")]
rules = [{}, {"in_degree": 3}, {"probability": 0.4, "delay_ms": {"uniform": [1, 3]}}, {}]
link = {"source": "a", "target": "b", "delay_ms": 1, "weight": {"uniform": [0, 0.1]}}
inputs = [{"kind": "noise", "sd": 1, "mean": 1, "start_ms": 0.3}]
inputs += [{"kind": "poisson", "rate_hz": 900, "weight": 0.1, "stop_ms": 250.3}]
inputs += [{"kind": "sines", "frequency_hz": 5, "amplitude": 1}]
for style, threads in (("immediate", 1), ("hold_peak", 3), ("interpolated", 1)):
    run = izhi_core.simulate(
        preset="network", threads=threads, reset_style=style, dt_ms=0.5, duration_ms=333,
        integrator="euler", record_neurons=[0, 69],
        populations={k: {"size": n, "model": "adaptive_if", "stimulus": inputs}
                     for k, n in (("a", 67), ("b", 3))},
        projections={str(k): link | rules[k] | {"synapse": kinds[k]} for k in range(4)},
    )
for part in (run, run.sel(population="a"), run.sel(population="b")):
    assert izhi_core.analyse(part, also="spike_synchronization").rate_hz.min() > 0
print("so far so good", flush=True)
call(take_arrivals, 0, np.zeros(3), np.zeros((2, 2)))
"""


@pytest.mark.long
def test_no_kernel_leaves_its_arrays(project):
    """A kernel cannot raise, so numba prints the error. The last call shows that it would."""
    output = project.run(
        [
            sys.executable,
            "-c",
            "import sys\nsys.unraisablehook = lambda e: print(e.exc_type)" + BOUNDED,
        ],
        env={"NUMBA_BOUNDSCHECK": "1"},
    )
    before, after = output.split("so far so good")
    assert "IndexError" not in before
    assert "IndexError" in after


def test_a_given_start_counts_even_at_the_default_that_the_model_overrules(tmp_path):
    text = MODEL.format(imports="", default=1, slope=0.1).replace("p: (v,)", "p: (-p.k,)")
    (path := tmp_path / "m.py").write_text(text)
    cell = {"preset": "cell", "model": str(path), "traces": True, "duration_ms": 5}
    starts = [simulate(**cell, **x).trace_v[0, 0] for x in ({}, {"v0": 0}, {"v0": 0.5})]
    assert starts == [-1, 0, 0.5]


def test_a_mistake_in_a_cells_model_is_told_whole(tmp_path):
    text = MODEL.format(imports="", default=1, slope=1).replace("v_threshold", "theta")
    (path := tmp_path / "m.py").write_text(text)
    with pytest.raises(
        IzhiError, match=r"^/.*m\.py:\d+: .* must be one of the parameters\. Correct"
    ):
        simulate(preset="cell", model=str(path))
