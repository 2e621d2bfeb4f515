import tempfile
from contextlib import suppress
from pathlib import Path

import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from izhi_core import IzhiError
from izhi_core.models.presets import PRESETS, Izhikevich2003
from izhi_core.pipeline.studies import load_study
from izhi_core.study.keys.spec import StudySpec

CHOICES = {
    "excitatory_ratio": [0, 0.3, 0.8, 1],
    "thalamic_gain_exc": [0, 0.001, 5, 7.5],
    "weight_inh": [0, 1, 2],
    "dt_ms": [1, 0.5, 0.1],
    "reset_style": ["immediate", "hold_peak", "interpolated"],
}
grids = st.fixed_dictionaries(
    {},
    optional={
        k: st.lists(st.sampled_from(v), min_size=1, max_size=3, unique=True)
        for k, v in CHOICES.items()
    },
)


def load(content, encoding="utf-8", **style):
    text = (
        content if isinstance(content, str) else yaml.safe_dump(content, sort_keys=False, **style)
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "s.yaml")
        path.write_text(text, encoding)
        return load_study(path)


@given(grids, st.randoms(), st.sampled_from(["utf-8-sig", "utf-16", "cp1252"]), st.booleans())
def test_runs_do_not_depend_on_how_a_study_is_written(grid, random, encoding, flow):
    def retyped(value):
        return value.upper() if isinstance(value, str) else float(value)

    other = {
        k.title(): random.sample([retyped(x) for x in grid[k]], len(grid[k]))
        for k in random.sample(list(grid), len(grid))
    }
    defaults = {
        k: field.get_default(call_default_factory=True)
        for k, field in Izhikevich2003.model_fields.items()
        if random.random() < 0.5
    }
    rewritten = load(
        {"Grid": other, "base": defaults}, encoding, default_flow_style=flow, line_break="\r\n"
    )
    assert sorted(rewritten.run_ids) == sorted(load({"grid": grid}).run_ids)


@given(grids, st.integers(1, 3), st.integers(0, 2**32 - 2))
def test_every_run_has_an_identity_of_its_own_that_a_larger_study_keeps(grid, replicates, seed):
    study = {"grid": grid, "replicates": replicates, "seed": seed}
    ids = load(study).run_ids
    assert len(set(ids)) == len(ids)
    assert not set(ids) & set(load(study | {"seed": seed + 1}).run_ids)
    assert set(ids) < set(
        load(study | {"grid": grid | {"pulse_ms": [2, 1]}, "replicates": 4}).run_ids
    )


@given(st.integers(0, 999), st.integers(1, 99), st.integers(0, 20))
def test_a_range_holds_exactly_the_decimals_that_one_would_type(start, step, count):
    typed = [float(f"{start + k * step}e-2") for k in range(count + 1)]
    axis = {"start": typed[0], "stop": typed[-1], "step": step / 100}
    assert load({"grid": {"weight_exc": axis}}).design.axes[0].labels == typed


WORDS = sorted(
    {
        *StudySpec.model_fields,
        *PRESETS,
        *(k for each in PRESETS.values() for k in each.model_fields),
    }
)
WORDS += [
    "start",
    "stop",
    "step",
    "num",
    "size",
    "ranges",
    "kind",
    "uniform",
    "v0",
    "rest",
    "a.0.b",
    "case",
]
words = st.sampled_from(WORDS)
leaves = (
    st.none()
    | st.booleans()
    | st.integers(-2, 3)
    | st.sampled_from([0.5, 1e300, float("nan"), "", "é"])
    | words
)
trees = st.recursive(
    leaves,
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(words, inner, max_size=3),
    max_leaves=6,
)
sections = st.sampled_from(
    ["base", "grid", "vary", "cases", "baseline", "sample", "analysis", "expect"]
)


@settings(max_examples=400)
@given(
    st.sampled_from(list(PRESETS)),
    st.dictionaries(sections, st.dictionaries(words, trees, max_size=2) | trees, max_size=2),
)
def test_any_structure_is_either_a_study_or_a_located_error(preset, content):
    try:
        assert load({"preset": preset} | content).run_ids
    except IzhiError as error:
        assert "s.yaml:" in str(error)


@given(st.text("gridbase:{}[],-&*!|>'\"#% \n\t\x07é01.", max_size=30))
def test_any_text_is_either_a_study_or_a_clear_error(text):
    with suppress(IzhiError):
        assert load(text).run_ids
