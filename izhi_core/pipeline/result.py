"""What `izhi_core.sweep` gives back."""

from functools import cached_property
from html import escape
from pathlib import Path

import pandas as pd
import xarray as xr

from izhi_core.errors import IzhiError
from izhi_core.inference import answers
from izhi_core.inference.claims.render import Table, findings
from izhi_core.inference.claims.tables import evidence_table, findings_table, verdicts_table
from izhi_core.inference.claims.warnings import warnings
from izhi_core.inference.effects import effects_table
from izhi_core.inference.search_tables import search_tables
from izhi_core.inference.sweep import Sweep
from izhi_core.pipeline.direct import bring_up_to_date
from izhi_core.pipeline.layout import RESULTS
from izhi_core.pipeline.planning.plan import StudyPlan
from izhi_core.pipeline.publishing import read_receipt
from izhi_core.store.datasets import open_store
from izhi_core.wording import counted


class Result:
    """A finished study, as `sweep` gives it. Each part is read or computed when it is first used.

    Attributes:
        folder: The folder that holds the study's results.

    Example:
        >>> import izhi_core
        >>> result = izhi_core.sweep({"preset": "cell"}, name="lone", progress=False)
        >>> result.metrics.status.item()
        'ok'
        >>> (result.tables() / "findings.csv").exists()
        True
    """

    def __init__(self, plan: StudyPlan, cores: int) -> None:
        self._plan, self._cores = plan, cores
        self.folder = plan.folder
        self._receipts = {name: read_receipt(self.folder, name) for name in ("assemble", "analyse")}

    @property
    def spikes(self) -> xr.Dataset:
        """The spikes and traces of every run, read lazily from `spikes.zarr`."""
        return open_store(self._store("assemble"), with_dask=True)

    @cached_property
    def metrics(self) -> xr.Dataset:
        """Every measure of every run, read into memory from `metrics.zarr`."""
        return open_store(self._store("analyse")).load()

    @cached_property
    def effects(self) -> pd.DataFrame:
        """Each condition against the baseline, as in `effects.csv`."""
        tables = [effects_table(self._sweep, name) for name in self._sweep.measures]
        return pd.concat(tables, ignore_index=True)

    @property
    def findings(self) -> pd.DataFrame:
        """The report's findings and warnings, as in `findings.csv`."""
        return findings_table(self._sweep)

    @property
    def evidence(self) -> pd.DataFrame:
        """The numbers behind each finding, as in `evidence.csv`."""
        return evidence_table(self._sweep)

    @property
    def verdicts(self) -> pd.DataFrame:
        """The verdict on each of the study's expectations, as in `verdicts.csv`."""
        return verdicts_table(self._sweep, self._plan.study.spec.expect)

    @property
    def thresholds(self) -> pd.DataFrame:
        """The thresholds that `find` located, as in `thresholds.csv`."""
        return self._answer("thresholds", "find")

    @property
    def fit(self) -> pd.DataFrame:
        """The parameters that `fit` found, as in `fit.csv`."""
        return self._answer("fit", "fit")

    def tables(self) -> Path:
        """Write the CSV files, and give their folder."""
        return self._written("compare")

    def report(self) -> Path:
        """Write the tables, the figures and the page, and give the page's path."""
        self.tables()
        return self._written("draw") / "report.html"

    def __repr__(self) -> str:
        lines = [f"- {each.text}" for each in findings(self._sweep)]
        lines += [f"! {each.text}" for each in warnings(self._sweep)]
        return "\n".join([self._heading(), *lines])

    def _repr_html_(self) -> str:
        told = "".join(
            f"<li><b>{escape(each.title)}</b> {escape(each.body)}{_as_html(each.table)}</li>"
            for each in findings(self._sweep)
        )
        warned = "".join(f"<li>{escape(each.text)}</li>" for each in warnings(self._sweep))
        return (
            # Jupyter would take the text between two dollar signs for a formula.
            f'<div class="tex2jax_ignore mathjax_ignore"><p>{escape(self._heading())}</p>'
            f'<ol>{told}</ol><ul style="border-left: 4px solid #e69f00">{warned}</ul></div>'
        )

    def _heading(self) -> str:
        runs = answers.runs_searched(self._sweep) or self.metrics.run_id.size
        return f"{self._plan.study.name}: {counted(runs, 'run')}"

    @cached_property
    def _sweep(self) -> Sweep:
        return Sweep(self.metrics.copy(deep=False))

    def _answer(self, table: str, key: str) -> pd.DataFrame:
        tables = search_tables(self._sweep)
        if table not in tables:
            raise IzhiError(f"this study has no `{key}`. Add one, and sweep it again.")
        return tables[table]

    def _written(self, stage: str) -> Path:
        self._store("analyse")
        bring_up_to_date(self._plan, stage, self._cores)
        return self.folder

    def _store(self, result: str) -> Path:
        """Give the path of a published store, if that is still the one which this sweep made."""
        store = self.folder / RESULTS[result]
        if not store.exists() or read_receipt(self.folder, result) != self._receipts[result]:
            raise IzhiError(
                f"{store} has gone, or holds a later version of the study. Call sweep again; "
                "to keep two versions, give them different names."
            )
        return store


def _as_html(table: Table | None) -> str:
    if table is None:
        return ""
    header = "".join(f"<th>{escape(cell)}</th>" for cell in table.header)
    rows = ("".join(f"<td>{escape(cell)}</td>" for cell in row) for row in table.rows)
    lines = "".join(f"<tr>{cells}</tr>" for cells in (header, *rows))
    return f"<table>{lines}</table>{escape(table.note)}"
