"""Any sweep gets whole sentences and tables, and these show the claims' own numbers."""

import re

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from made_up import runs, sweep_of

from izhi_core.inference.claims.render import findings
from izhi_core.inference.claims.tables import evidence_table, findings_table
from izhi_core.inference.claims.warnings import warnings
from izhi_core.inference.wording import number

LABELS = st.sampled_from(
    [[1], [2, 1], [0.1, 1, 10, 0.5], [True, False], ["a", "b", "c"], [0, 1, 2, 3, 4, 5, 6]]
)
MEASURES = ["rate_hz", "synchrony_chi", "cv_isi", "peak_frequency_hz", "power_beta", "own"]


@given(
    axes=st.dictionaries(
        st.sampled_from(["case", "dt_ms", "window", "x", "z"]), LABELS, max_size=3
    ),
    populations=st.sampled_from([["all"], ["E", "all"], ["E", "I", "all"]]),
    names=st.lists(st.sampled_from(MEASURES), min_size=1, max_size=2, unique=True),
    n=st.integers(1, 5),
    pool=st.lists(st.sampled_from([0, 1, 1.01, 50, -3, np.nan]), min_size=1, max_size=4),
    sd=st.sampled_from([0, 0.01, 1]),
    missing=st.sampled_from([0, 0.3]),
    saturated=st.sampled_from([0, 0, 0.3]),
)
def test_any_sweep_gets_whole_sentences(axes, populations, names, n, pool, sd, missing, saturated):
    rng, axes = np.random.default_rng(0), {"population": populations} | axes
    shape = [*map(len, axes.values())]
    values = {name: runs(rng.choice(pool, shape), n, sd) for name in names}
    for each in values.values():
        each[rng.random(each.shape) < missing] = np.nan
    sweep = sweep_of(
        values, records={"saturated_fraction": rng.random((*shape, 1)) < saturated}, **axes
    )
    assert findings(sweep)
    for each in [*findings(sweep), *warnings(sweep)]:
        assert re.fullmatch(r"[A-Z\d“].*\.", each.text)
        assert not re.search(r"\b(nan|inf|None)\b| –[ ,.)]|  ", each.text), each.text
    for table in (each.table for each in findings(sweep) if each.table):
        assert {len(row) for row in table.rows} == {len(table.header)}
    assert len(evidence_table(sweep)) >= sum(len(each.claim.evidence) for each in findings(sweep))


def test_the_files_and_the_table_show_the_same_numbers():
    sweep = sweep_of(runs([[7, 7], [7, 26]]), x=[0, 2], window=["before", "during"])
    row, finding = evidence_table(sweep).iloc[0], findings(sweep)[0]
    assert (row.finding, row.claim, row.window, row.n) == (1, "effect", "during", 8)
    assert (row.reference, row.condition) == ("x 0, window during", "x 2, window during")
    cells = " ".join(finding.table.rows[0])
    for value in row[["reference_mean", "mean", "estimate", "ci_low", "ci_high"]]:
        assert number(value) in cells
    first = findings_table(sweep).iloc[0]
    assert " ".join(first.index[:7]) == "axis kind text claim measure population held"
    assert first.tolist()[:7] == ["x", "finding", finding.text, "effect", "rate_hz", "all", ""]
