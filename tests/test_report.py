"""Whole studies through snakemake, and their reports in a real browser."""

import os
import shlex
import shutil
from contextlib import contextmanager

import pandas as pd
import pytest
from helpers import SMALL
from PIL import Image
from playwright.sync_api import sync_playwright

MARKUP = "=</script><img src=x onerror=alert(1)> $a_$ & {{x}}"


@contextmanager
def report(project, name="s"):
    """The page, which must load nothing and raise nothing."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not chromium and not os.environ.get("CI"):
        pytest.skip("needs chromium on the PATH")
    address, problems = (project.results / name / "report.html").as_uri(), []
    flags = ["--disable-background-networking", "--disable-component-update", "--disable-quic"]
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=chromium, args=flags)
        page = browser.new_page(offline=True)
        page.on("pageerror", lambda error: problems.append(error))
        page.on("dialog", lambda dialog: problems.append(dialog.message))
        page.on("console", lambda message: problems.append(message.text))
        page.on("request", lambda request: request.url == address or problems.append(request.url))
        page.goto(address)
        yield page
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        browser.close()
    assert not problems


def figures(project, name="s"):
    folder = project.results / name / "figures"
    names = {path.stem for path in folder.glob("*.png")}
    assert names == {path.stem for path in folder.glob("*.svg")}
    for stem in names:
        with Image.open(folder / f"{stem}.png") as image:
            assert image.convert("L").getextrema()[0] < 100
    return names


def test_a_report_says_what_happened_and_keeps_names_as_text(project):
    project.study(
        "it's a study",
        description=MARKUP,
        cases={
            MARKUP: {"thalamic_gain_exc": 8},
            "quiet": {"thalamic_gain_exc": 0, "thalamic_gain_inh": 0},
            "broken": {"drive_exc": 1e200},
        },
        grid={"dt_ms": [1, 0.25]},
        replicates=5,
        analysis={"measures": ["rate_hz", "cv_isi", "regime", "spectrum"], "headline": "rate_hz"},
        expect={"claim": MARKUP, "measure": "rate_hz", "to": {"case": "quiet"}, "change": "rises"},
    )
    assert "Warning: 10 of 40 runs of it's a study diverged" in project.snakemake(studies="*.yaml")
    folder = project.results / "it's a study"
    table = (
        pd.read_csv(folder / "effects.csv")
        .query("dt_ms == 1 and measure == 'cv_isi' and population == 'inhibitory'")
        .set_index("case")
    )
    assert table.n_nan.to_dict() == {f"'{MARKUP}": 0, "quiet": 5, "broken": 5}
    assert figures(project, folder.name) == {
        *("raster", "rasters_case", "rasters_dt_ms", "regimes", "spectrum"),
        *("curves_rate_hz", "curves_cv_isi", "heatmap_rate_hz", "forest_rate_hz"),
    }
    with report(project, folder.name) as page:
        first, second, *_ = page.locator("#findings ol li").all_inner_texts()
        assert first.startswith("The case “quiet” lowers the firing rate")
        assert second.startswith(f"The case “{MARKUP}” raises the firing rate")
        warnings = page.inner_text(".warnings")
        for part in (
            "10 of 40 runs diverged",
            "10 of 40 runs are silent",
            "Not converged at dt_ms 1",
        ):
            assert part in warnings
        assert page.inner_text(".lead") == MARKUP
        assert page.inner_text(".verdict") == "contradicted"
        assert shlex.split(page.inner_text("#command"))[-1] == "studies=it's a study.yaml"
        page.select_option("#measure", "CV of intervals")
        page.select_option("#population", "inhibitory")
        hint = page.locator("#intervals circle title").first.text_content()
        shown = float(hint.removeprefix(f"{MARKUP}: ").split()[0].replace("−", "-"))
        assert shown == pytest.approx(table.difference.iloc[0], rel=0.006)
        assert "left out: 20." in page.inner_text("#undefined")
        assert page.locator("#curves svg").count() == 2
        assert page.locator("#maps svg").first.locator("rect").count() == 8


def test_a_study_without_axes_or_spikes(project):
    project.study(base=SMALL | {"thalamic_gain_exc": 0, "thalamic_gain_inh": 0})
    assert "Warning" not in project.snakemake()
    assert project.open().sizes["spike"] == len(project.open().izhi.spikes()) == 0
    assert "curves_synchrony_chi" in figures(project)
    with report(project) as page:
        assert "The firing rate is 0 Hz" in page.inner_text("#findings")
        assert "One replicate gives no interval" in page.inner_text(".warnings")


def test_a_sample_of_a_users_own_network(project):
    populations = {
        "Relay": {"size": 30, "cell_type": "RS", "stimulus": {"kind": "noise", "sd": 6}},
        "Out": {"size": 20, "model": "leaky_if"},
    }
    projections = {"on": {"source": "Relay", "target": "Out", "synapse": "exponential"}}
    ranges = {"projections.on.weight": [0.5, 3], "populations.Relay.current": [0, 1]}
    project.study(
        preset="network",
        base={"populations": populations, "projections": projections},
        sample={"size": 32, "ranges": ranges},
        analysis={"measures": "rate_hz"},
    )
    assert "Warning" not in project.snakemake()
    assert project.open("metrics")["projections.on.weight"].dims == ("sample",)
    table = pd.read_csv(project.results / "s" / "sensitivity.csv").set_index(
        ["population", "parameter"]
    )
    assert table.ci_low["Out", "projections.on.weight"] > 0.5
    assert abs(table.prcc["Relay", "projections.on.weight"]) < 0.5
    with report(project) as page:
        assert "rises with projections.on.weight" in page.inner_text("#findings")
        assert page.locator("#population option").all_inner_texts() == ["Out", "Relay", "all"]


def test_cells_get_traces_phase_planes_and_fi_curves(project):
    grid = {"model": ["izhikevich", "quadratic_if"], "current": [0, 5, 6]}
    project.study(
        preset="cell", base={"traces": True}, grid=grid, analysis={"measures": "steady_rate_hz"}
    )
    assert "Warning" not in project.snakemake()
    assert {"traces", "phase_planes", "fi_curves"} < figures(project)
    assert pd.read_csv(project.results / "s" / "excitability.csv").rheobase.tolist() == [5, 5]
