"""The examples in the docs work, and the generated pages are current."""

import doctest
import json
import re
import subprocess
import sys

import jsonschema
import pytest
import yaml
from helpers import ROOT, SMALL, STUDIES

import izhi_core
import izhi_core.models
from izhi_core.accessor import SpikesAccessor
from izhi_core.pipeline.result import Result
from izhi_core.pipeline.studies import load_study

DOCS = ROOT / "docs"
PAGES = [ROOT / "README.md", ROOT / "config" / "README.md", *sorted(DOCS.rglob("*.md"))]


def code_blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text("utf-8"), re.DOTALL)


def save_example(text, folder, default_name):
    """Save an example under the name in its first comment, as the page tells its reader to.

    The comment `# my.yaml, continued` adds the example to that file.
    """
    comment = re.match(r"# (\w+\.(?:py|yaml))(, continued)?\n", text)
    path = folder / (comment[1] if comment else default_name)
    with path.open("a" if comment and comment[2] else "w", encoding="utf-8") as file:
        file.write(text)
    return path


def run_python_examples(page):
    """Run a page's Python in order, and return the variables that it leaves."""
    variables = {}
    for code in code_blocks(page, "python"):
        exec(code, variables)
    return variables


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def test_the_reference_and_the_schemas_are_up_to_date():
    subprocess.run([sys.executable, ROOT / "tools" / "reference.py", "--check"], check=True)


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
        save_example(code, tmp_path, "example.py")
    for text in code_blocks(page, "yaml"):
        assert load_study(save_example(text, tmp_path, "example.yaml")).run_ids


def test_the_examples_in_the_public_docstrings_run(folder):
    public = [SpikesAccessor, Result]
    for package in (izhi_core, izhi_core.models):
        public += [getattr(package, name) for name in package.__all__]
    runner = doctest.DocTestRunner(verbose=False)
    for each in filter(callable, public):
        for docstring in doctest.DocTestFinder().find(each):
            runner.run(docstring)
    failed, attempted = runner.summarize(verbose=False)
    assert attempted > 0
    assert failed == 0


def test_the_readme_runs_with_a_smaller_network(folder):
    (study,) = code_blocks(ROOT / "README.md", "yaml")
    smaller = yaml.safe_load(study) | {"base": SMALL, "replicates": 3}
    (folder / "my.yaml").write_text(yaml.safe_dump(smaller), "utf-8")
    rates = run_python_examples(ROOT / "README.md")["rates"]
    assert (rates.sel(case="no_inhibition") > rates.sel(case="base")).all()


def test_the_guide_to_python_runs(folder):
    variables = run_python_examples(DOCS / "python.md")
    assert variables["rates"].diff("thalamic_gain_exc") > 0
    assert variables["measures"].rate_hz == 10
    swept = variables["result"].metrics.rate_hz
    assert variables["rate"] == swept.sel(thalamic_gain_exc=5, replicate=3, population="all")


def test_the_guide_to_xarray_runs(folder):
    (study,) = code_blocks(DOCS / "xarray.md", "yaml")
    izhi_core.sweep(save_example(study, folder, "example.yaml"), cores=1, progress=False)
    variables = run_python_examples(DOCS / "xarray.md")
    assert variables["change"].mean() > 0
    assert len(variables["trains"]) == 200
    assert len(variables["times"]) == sum(len(train) for train in variables["trains"]) > 0
    assert variables["n_finished"] == 20


@pytest.mark.long
def test_the_first_study_gives_the_numbers_that_its_page_quotes(folder):
    study = save_example(code_blocks(DOCS / "first-study.md", "yaml")[0], folder, "example.yaml")
    metrics = izhi_core.sweep(study, cores=1, progress=False).metrics
    compared = metrics.sel(population="all", excitatory_ratio=[0.8, 0.84])
    chi, rate = (compared[name].mean("replicate").values for name in ("synchrony_chi", "rate_hz"))
    page = (DOCS / "first-study.md").read_text("utf-8")
    assert f"| Synchrony χ | {chi[0]:.2f} | {chi[1]:.2f} |" in page
    assert f"| Firing rate (Hz) | {rate[0]:.1f} | {rate[1]:.0f} |" in page


@pytest.mark.long
def test_the_first_circuit_gives_the_numbers_that_its_page_quotes(folder):
    for text in code_blocks(DOCS / "first-circuit.md", "yaml"):
        save_example(text, folder, "example.yaml")
    rates = run_python_examples(DOCS / "first-circuit.md")["rates"]
    metrics = izhi_core.sweep("circuit.yaml", cores=1, progress=False).metrics
    means = metrics.rate_hz.sel(population="all").mean("replicate")
    without, doubled = means.sel({"projections.inhibit.weight": [0, -0.2]}).values
    page = " ".join((DOCS / "first-circuit.md").read_text("utf-8").split())
    assert f"`E` fires at about {rates['E']:.0f} Hz, and `I` at about {rates['I']:.0f} Hz" in page
    assert f"fires at about {without:.0f} Hz" in page
    assert f"falls to about {doubled:.0f} Hz" in page


@pytest.mark.long
def test_the_guide_to_learning_saves_every_weight(folder):
    (study,) = code_blocks(DOCS / "learning.md", "yaml")
    save_example(study, folder, "example.yaml")
    weights = run_python_examples(DOCS / "learning.md")["weights"]
    assert len(weights) == 500 * 10
    assert weights.weight.between(0, 0.05).all()
