"""The CSV files of a study."""

import re
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from izhi_core.files.cells import parse_scalar
from izhi_core.inference import (
    answers,
    effects,
    excitability,
    importance,
    readout,
    rhythms,
    splits,
)
from izhi_core.inference.claims import tables as claim_tables
from izhi_core.inference.search_tables import search_tables
from izhi_core.inference.sweep import Sweep
from izhi_core.store.arrays import block_shape, blocks
from izhi_core.study.keys.spec import Expectation

Table = Callable[[Sweep, str], pd.DataFrame]


def _cell(value: object) -> str:
    """Write one cell. A name that a spreadsheet would run as a formula gets an apostrophe."""
    if not isinstance(value, str):
        return repr(value)
    if value.lstrip()[:1] in tuple("=+-@") and isinstance(parse_scalar(value), str):
        value = f"'{value}"
    return '"' + value.replace('"', '""') + '"' if re.search('[",;\t\r\n]', value) else value


def _lines(table: pd.DataFrame) -> str:
    """Write the rows. Formatting each distinct value once is several times as fast as `to_csv`."""
    columns = []
    for _, column in table.items():
        codes, distinct = pd.factorize(column)
        columns.append(np.array([*map(_cell, distinct.tolist()), ""], object)[codes].tolist())
    return "".join(",".join(row) + "\n" for row in zip(*columns, strict=True))


def write_csv(path: Path, parts: Iterable[pd.DataFrame]) -> None:
    """Write tables with the same columns, one below the other."""
    partial = path.with_name(f"{path.name}.partial")
    is_ascii = True
    try:
        with partial.open("w", encoding="utf-8", newline="") as file:
            for i, part in enumerate(parts):
                header = ",".join(map(_cell, part.columns)) + "\n" if i == 0 else ""
                text = header + _lines(part)
                is_ascii &= text.isascii()
                file.write(text)
        if not is_ascii:  # Excel needs the mark to read UTF-8, and some other readers trip on it
            partial.write_bytes(b"\xef\xbb\xbf" + partial.read_bytes())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def tidy_metrics(metrics: xr.Dataset) -> Iterator[pd.DataFrame]:
    """Yield metrics.csv: a row for each run and population, a column for each measure."""
    dims = (*metrics.status.dims, "population")
    names = ["run_id", "status", *metrics.attrs["measures"].split()]
    flat = metrics[[k for k in names if k in metrics and set(metrics[k].dims) <= set(dims)]]
    flat = flat.assign_coords(population=metrics.population)
    for block in blocks(metrics.status.shape, block_shape(metrics.status.shape, 2**17)):
        table = flat.isel(dict(zip(dims, block, strict=False))).to_dataframe(dims).reset_index()
        first = [*dims[:-2], *(name for name in flat.coords if name not in dims), *dims[-2:]]
        yield table[[*first, *(name for name in table if name not in first)]]


def per_measure_tables(sweep: Sweep) -> dict[str, Table]:
    """Give the tables with a part for each measure that the design calls for, by file name."""
    tables: dict[str, Table] = {"effects": effects.effects_table}
    if answers.has_search(sweep):
        return tables
    if set(sweep.swept) - {"sample"}:
        tables["variance"] = importance.variance_table
    if sweep.sampled:
        tables["sensitivity"] = importance.sensitivity_table
    if effects.has_steps(sweep):
        tables["convergence"] = effects.convergence_table
        tables["step_effects"] = effects.step_effects_table
    return tables


def write_tables(sweep: Sweep, expectations: list[Expectation], folder: Path) -> None:
    """Write the tables that the design calls for into an empty folder."""
    write_csv(folder / "findings.csv", [claim_tables.findings_table(sweep)])
    write_csv(folder / "evidence.csv", [claim_tables.evidence_table(sweep)])
    for name, found in search_tables(sweep).items():
        write_csv(folder / f"{name}.csv", [found])
    checks = claim_tables.checks_table(sweep, expectations)
    if len(checks):
        write_csv(folder / "checks.csv", [checks])
    if rhythms.has_rhythms(sweep):
        write_csv(folder / "rhythms.csv", [rhythms.rhythms_table(sweep)])
    if splits.is_split(sweep).any():
        parts = (splits.splits_table(sweep, name) for name in splits.state_measures(sweep))
        write_csv(folder / "splits.csv", parts)
    if excitability.has_fi_curves(sweep):
        write_csv(folder / "excitability.csv", [excitability.excitability_table(sweep)])
    for name, tables in readout.readout_tables(sweep).items():
        write_csv(folder / f"{name}.csv", tables)
    if expectations:
        write_csv(folder / "verdicts.csv", [claim_tables.verdicts_table(sweep, expectations)])
    for name, table in per_measure_tables(sweep).items():
        write_csv(folder / f"{name}.csv", (table(sweep, measure) for measure in sweep.measures))
