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

import izhi_core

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
        drawn(page)
        yield page
        assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
        browser.close()
    assert not problems


def drawn(page):
    page.wait_for_selector("body[aria-busy=false]")


def shown_rate(page):
    drawn(page)
    return float(page.locator("#numbers td").nth(1).inner_text().split()[0])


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
        *("raster", "rasters_case", "rasters_dt_ms", "regimes", "spectrum", "circuit"),
        *("curves_rate_hz", "curves_cv_isi", "heatmap_rate_hz", "forest_rate_hz"),
    }
    with report(project, folder.name) as page:
        told = page.locator("#findings ol li p").all_inner_texts()
        opening = pd.read_csv(folder / "findings.csv")
        of_cases = opening[opening.axis == "case"]
        assert of_cases.claim.tolist() == ["effect", "effect", "undecided"]
        assert of_cases.held.tolist()[:2] == ["yes", "yes"]
        for name, title in zip(("quiet", MARKUP, "broken"), of_cases.title, strict=True):
            assert name in title
        assert MARKUP in page.locator("#findings table").nth(1).inner_text()
        assert opening.text.tolist() == told + page.locator(".warnings li").all_inner_texts()
        assert opening.kind.tolist().count("finding") == len(told)
        assert page.locator("#findings li").first.locator("svg image").count() == 2
        assert {"diverged", "silent", "not_converged"} <= set(opening.claim)
        assert page.inner_text(".warnings").count("10 of 40 runs") == 2
        ticks = page.locator(".role-axis-label text").all_text_contents()
        assert "1,000" in ticks
        assert not any("e+" in each for each in ticks)
        assert page.inner_text(".lead") == MARKUP
        assert page.inner_text(".verdict") == "contradicted"
        assert not page.is_visible("#command")
        page.click("nav >> text=Provenance")
        assert shlex.split(page.inner_text("#command"))[-1] == "studies=it's a study.yaml"
        explore(page, project.open("metrics", folder.name).rate_hz.mean("replicate"))
        page.select_option("#measure", "CV of intervals")
        page.select_option("#population", "inhibitory")
        page.click("nav >> text=Effects")
        drawn(page)
        page.locator("#intervals .points_marks path").first.hover()
        hint = page.locator("#intervals > div").first.get_attribute("title")
        shown = float(hint.removeprefix(f"{MARKUP}: ").split()[0].replace("−", "-"))
        assert shown == pytest.approx(table.difference.iloc[0], rel=0.006)
        assert "left out: 20." in page.inner_text("#undefined")


def explore(page, rates):
    """Click and select through the conditions. `rates` are their means, from the store."""

    def is_at(case, dt_ms):
        expected = rates.sel(case=case, dt_ms=dt_ms, population="all")
        assert shown_rate(page) == pytest.approx(float(expected), rel=0.006)
        assert page.inner_text("#condition-name") == f"case {case}, dt_ms {dt_ms}"
        return page.locator("#picture image").evaluate("image => image.href.baseVal")

    rasters = [is_at("base", 1)]
    assert page.locator("#curves svg").count() == 2
    page.locator("#curves .points_marks path").nth(1).click()
    rasters.append(is_at(MARKUP, 1))
    page.select_option("#axis-1", "0.25")
    rasters.append(is_at(MARKUP, 0.25))
    page.locator("#curves .points_marks path").first.click()  # the curve has moved to that step
    rasters.append(is_at("base", 0.25))
    assert page.locator("#maps .cells_marks path").count() == 8
    page.locator("#maps .cells_marks path").nth(5).click()
    rasters.append(is_at("quiet", 1))
    assert page.inner_text("#state") == "Silent"
    assert len(set(rasters)) == 5
    page.click("#reset")
    assert is_at("base", 1) == rasters[0]


@pytest.mark.long
def test_a_study_without_axes_or_spikes(project):
    project.study(base=SMALL | {"thalamic_gain_exc": 0, "thalamic_gain_inh": 0})
    assert "Warning" not in project.snakemake()
    assert project.open().sizes["spike"] == len(project.open().izhi.spikes()) == 0
    assert "curves_synchrony_chi" in figures(project)
    with report(project) as page:
        assert "the network is silent" in page.inner_text("#findings").lower()
        assert "One replicate gives no interval" in page.inner_text(".warnings")


@pytest.mark.long
def test_sixty_axes_and_names_that_one_file_could_stand_for(project, monkeypatch):
    monkeypatch.chdir(project.folder)
    cells = {"size": 4, "cell_type": "RS", "stimulus": {"kind": "noise", "sd": 6}}
    names = ["PV+", "PV*", *(f"P{k}" for k in range(15))]
    fixed = [f"populations.{name}.parameters.{key}" for name in names for key in "abcd"][:57]
    usual = {"a": 0.02, "b": 0.2, "c": -65, "d": 8}
    grid = {path: [usual[path[-1]]] for path in fixed} | {"dt_ms": [1]}
    grid |= {f"populations.{name}.current": [0, 8] for name in names[:2]}
    base = {"duration_ms": 400, "populations": dict.fromkeys(names, cells)}
    study = {"preset": "network", "base": base, "grid": grid, "replicates": 3, "checks": "duration"}
    study["analysis"] = {"measures": ["rate_hz", "regime", "spectrum"]}
    result = izhi_core.sweep(study, name="s", cores=1, progress=False)
    result.report()
    assert sorted(result.findings.population[:2]) == ["PV*", "PV+"]
    assert result.findings.held[:2].tolist() == ["yes", "yes"]
    assert sum(name.startswith("rasters_") for name in figures(project)) == 2
    with report(project) as page:
        assert page.locator("#curves svg").count() == 2


@pytest.mark.long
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
        assert "aseline" not in page.inner_text("header") + page.inner_text("#findings")
        page.locator("#curves .points_marks path").nth(7).dispatch_event("click")
        rate = project.open("metrics").rate_hz.sel(sample=7, population="all").item()
        assert shown_rate(page) == pytest.approx(rate, rel=0.006)
        assert page.locator("#population option").all_inner_texts() == ["Out", "Relay", "all"]


@pytest.mark.long
def test_cells_get_traces_phase_planes_and_fi_curves(project):
    grid = {"model": ["izhikevich", "quadratic_if"], "current": [0, 5, 6]}
    project.study(
        preset="cell", base={"traces": True}, grid=grid, analysis={"measures": "steady_rate_hz"}
    )
    assert "Warning" not in project.snakemake()
    assert {"traces", "phase_planes", "fi_curves"} < figures(project)
    assert pd.read_csv(project.results / "s" / "excitability.csv").rheobase.tolist() == [5, 5]
    with report(project) as page:
        assert "fi_curves" in page.inner_text("#opening")
        assert "Type I excitability" in page.inner_text("#findings")
        assert "replicate" not in page.inner_text("#findings")
