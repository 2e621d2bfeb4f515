"""Parquet and Feather files that pandas wrote through pyarrow. See tests/data/README.md."""

import sys

import pytest
from helpers import DATA

from izhi_core import IzhiError
from izhi_core.files.decode import arrow
from izhi_core.files.edges import read_edges

WRITTEN = DATA / "written"


@pytest.mark.parametrize("name", ["edges_pandas.parquet", "edges_pandas.feather"])
def test_a_connectome_keeps_every_digit_of_its_identifiers(name):
    found = read_edges(WRITTEN / name, None, (("weight", "syn_count"),))
    assert found.sources.distinct == ["720575940621039145", "720575940621039146"]
    assert found.weights.tolist() == [5, 12, 7]
    assert found.table.names == ["pre_root_id", "post_root_id", "nt_type", "syn_count", "score"]
    assert not found.reading.warnings


def test_a_gap_is_refused_with_its_row():
    with pytest.raises(IzhiError, match="row 2: column 5 holds ''"):
        read_edges(WRITTEN / "edges_pandas.parquet", None, (("weight", "score"),))


def test_without_the_library_the_extra_is_named(saved, monkeypatch):
    monkeypatch.setitem(sys.modules, "polars", None)
    with pytest.raises(IzhiError, match=r"Parquet file.*pip install polars.*extra `parquet`"):
        read_edges(saved((WRITTEN / "edges_pandas.parquet").read_bytes()))


@pytest.mark.parametrize("name", ["edges_pandas.parquet", "edges_pandas.feather"])
def test_a_download_that_broke_off_is_named(saved, capfd, name):
    with pytest.raises(IzhiError, match="damaged or cut short"):
        read_edges(saved((WRITTEN / name).read_bytes()[:-200]))
    assert not capfd.readouterr().err


def test_a_table_beyond_the_limit_is_refused(saved, monkeypatch):
    monkeypatch.setattr(arrow, "MAX_CELLS", 17)
    with pytest.raises(IzhiError, match="has over 17 cells"):
        read_edges(saved((WRITTEN / "edges_pandas.parquet").read_bytes()))
