"""The digests of izhi's own code follow its imports."""

import subprocess
import sys

import pytest

from izhi_core.source.package import PACKAGE, reached_from

STAGES = sorted(each.stem for each in (PACKAGE / "pipeline" / "stages").glob("[!_]*.py"))
LOADED = """
import sys, izhi_core
before = set(sys.modules)
import izhi_core.pipeline.stages.{}
print(*(sys.modules[name].__file__ for name in set(sys.modules) - before if "izhi_core" in name))
"""


@pytest.mark.parametrize("stage", ["simulate", "draw"])
def test_a_stages_digest_covers_what_python_loads_for_it(stage):
    loaded = subprocess.check_output([sys.executable, "-c", LOADED.format(stage)], text=True)
    names = {each.removeprefix(f"{PACKAGE}/") for each in loaded.split()}
    # xarray's accessor is for users, and the pipeline's __init__ files hold no code.
    names = {x for x in names - {"accessor.py"} if not x.endswith("__init__.py")}
    assert len(names) > 50
    assert names - reached_from(f"pipeline/stages/{stage}.py") == set()


def test_only_what_a_stage_can_reach_counts():
    reached = {stage: reached_from(f"pipeline/stages/{stage}.py") for stage in STAGES}
    assert [stage for stage in STAGES if "report/page.html" in reached[stage]] == ["draw"]
    assert {"models/neurons/adex.py", "jit/intrinsics.py"} <= reached["simulate"]
    assert not any(name.startswith(("measures/", "inference/")) for name in reached["simulate"])
