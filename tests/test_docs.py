import json
import re
import runpy

import jsonschema
import pytest
import yaml
from helpers import ROOT, SMALL, STUDIES

from izhi_core.pipeline.studies import load_study

PAGES = [ROOT / "README.md", ROOT / "config" / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def test_the_reference_and_the_schemas_are_up_to_date():
    for path, text in runpy.run_path(str(ROOT / "tools" / "reference.py"))["generated"]().items():
        assert path.read_text("utf-8") == text, "run `make docs`"


def test_the_json_schema_takes_the_shipped_studies_and_finds_mistakes():
    schema = json.loads((ROOT / "workflow" / "schemas" / "study.schema.json").read_text("utf-8"))
    validator = jsonschema.Draft202012Validator(schema)
    for path in STUDIES.rglob("*.yaml"):
        validator.validate(yaml.safe_load(path.read_text("utf-8")))
    for mistake in ({"replicas": 1}, {"grid": {"excitatory_ratio": [80]}}, {"base": {"eta": 2}}):
        assert not validator.is_valid(mistake)


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_links_lead_somewhere_and_example_studies_are_valid(page, tmp_path):
    for link in re.findall(r"\]\(([^)#:]+)[)#]", page.read_text("utf-8")):
        assert (page.parent / link).exists(), link
    for code in code_blocks(page, "python"):
        if name := re.match(r"# (\w+\.py)\n", code):
            (tmp_path / name[1]).write_text(code)
    for text in code_blocks(page, "yaml"):
        (tmp_path / "s.yaml").write_text(text, "utf-8")
        assert load_study(tmp_path / "s.yaml").run_ids


def test_the_guide_to_xarray_runs(project, monkeypatch):
    """On the default study's axes, with smaller networks."""
    study = yaml.safe_load((STUDIES / "ablation.yaml").read_text("utf-8"))
    grid = {"excitatory_ratio": [0.7, 0.8], "thalamic_gain_exc": [5, 7], "thalamic_gain_inh": 2}
    grid |= {"reset_style": "immediate", "dt_ms": [1.0, 0.1]}
    assert grid.keys() == study["grid"].keys()
    project.study("ablation", base=SMALL, grid=grid, replicates=3)
    project.snakemake("results/ablation/metrics.zarr", studies="ablation.yaml")
    (mine,) = code_blocks(ROOT / "README.md", "yaml")
    project.study("my", **yaml.safe_load(mine) | {"base": SMALL, "replicates": 3})
    monkeypatch.chdir(project.folder)
    scope = {}
    for page in ("README.md", "docs/python.md", "docs/xarray.md"):
        for code in code_blocks(ROOT / page, "python"):
            exec(code, scope)
    assert scope["rates"].diff("thalamic_gain_exc") > 0
    assert scope["measures"].rate_hz == 10
    assert scope["change"].mean() > 0
    assert len(scope["trains"]) == 200
    assert scope["same"].size > 0
    assert scope["same"].all()
