import numpy as np
import pandas as pd
import pytest
from helpers import DATA, Project, simulate_study

from izhi_core import analyse, effects

REFERENCE = pd.read_csv(DATA / "network_2003.csv")
PARAMETERS = list(REFERENCE.columns[: REFERENCE.columns.get_loc("seeds")])
MEASURES = {
    "rate_hz_excitatory": ("rate_hz", "excitatory"),
    "rate_hz_inhibitory": ("rate_hz", "inhibitory"),
    "synchrony_chi": ("synchrony_chi", "all"),
    "fano_population": ("fano_population", "all"),
    "cv_isi": ("cv_isi", "all"),
}
FOUR = ["rate_hz", "synchrony_chi", "fano_population", "cv_isi"]


@pytest.fixture(scope="module")
def metrics(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("reference"))
    REFERENCE[PARAMETERS].to_csv(project.folder / "rows.csv", index=False)
    study = project.study(cases="rows.csv", replicates=100)
    return analyse(simulate_study(study, project.results), measures=FOUR)


@pytest.mark.parametrize("row", REFERENCE.index)
def test_means_agree_with_the_reference(metrics, row):
    expected = REFERENCE.loc[row]
    for column, (measure, population) in MEASURES.items():
        ours = metrics[measure].sel(case=f"row {row + 1}", population=population).values
        error = np.sqrt(
            ours.var(ddof=1) / len(ours) + expected[f"{column}_sd"] ** 2 / expected.seeds
        )
        # Of 75 comparisons, one passes 3.5 standard errors by chance in 3% of reference tables.
        assert abs(ours.mean() - expected[f"{column}_mean"]) < 3.5 * error, column


def test_float32_leaves_the_statistics_unchanged(project):
    study = project.study(grid={"precision": ["float64", "float32"]}, replicates=200)
    table = effects(analyse(simulate_study(study, project.results), measures=FOUR))
    assert (table.difference != 0).all()
    assert (table.p_value > 0.05 / len(table)).all()
    assert (table.effect_size.abs() < 0.3).all()
