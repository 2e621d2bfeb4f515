"""Connection matrices and their labels."""

import numpy as np
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from files.samples import NAMED, NAMES, ONCE, WEIGHTS, circuit, dense
from helpers import assert_same_spikes

from izhi_core import IzhiError, built, simulate
from izhi_core.files.matrices import read_matrix
from izhi_core.pipeline.studies import load_study

MATRIX = NAMED.pivot(index="source", columns="target", values="weight")
MATRIX = MATRIX.reindex(index=NAMES, columns=NAMES).fillna(0)


SHUFFLED = ["RIM", "AVA2", "ADAL", "AVA10"]


def by_matrix(names, *paths):
    links = {path.stem: {"source": "a", "target": "a", "matrix": str(path)} for path in paths}
    cells = {"size": 4, "names": names}
    return ONCE | {"populations": {"a": cells}, "projections": links}


@pytest.mark.parametrize("sides", [{}, {"index": False}, {"header": False}])
def test_a_matrix_that_is_labelled_with_names_is_put_in_their_order(tmp_path, sides):
    MATRIX.rename_axis(index=None).to_csv(tmp_path / "p.csv", **sides)
    found = built(**by_matrix(SHUFFLED, tmp_path / "p.csv")).connections
    edges = zip(
        *(np.take(SHUFFLED, found[x]) for x in ("source", "target")),
        found.weight.values,
        strict=True,
    )
    assert sorted(edges) == sorted(NAMED.itertuples(index=False, name=None))


def test_a_matrix_with_only_some_of_the_names_is_refused(tmp_path):
    MATRIX.to_csv(tmp_path / "p.csv")
    with pytest.raises(IzhiError, match="'RIM' is not once in each"):
        built(**by_matrix(["RIA", *SHUFFLED[1:]], tmp_path / "p.csv"))


def test_two_matrices_in_different_orders_ask_for_names(tmp_path):
    MATRIX.to_csv(one := tmp_path / "p.csv")
    MATRIX.loc[SHUFFLED, SHUFFLED].to_csv(other := tmp_path / "q.csv")
    with pytest.warns(RuntimeWarning, match=r"q\.csv has the neurons of 'a' in another order"):
        simulate(**by_matrix(None, one, other))
    MATRIX.to_csv(tmp_path / "q.tsv", sep="\t")
    same = simulate(**by_matrix(SHUFFLED, one, tmp_path / "q.tsv"))
    assert simulate(**by_matrix(SHUFFLED, one, other)).run_id == same.run_id


@pytest.mark.parametrize(
    "text",
    [
        ",B,A,C\nA,1,0,2\nB,0,0,3\nC,0,4.5,0\n",
        "# B,A,C\nA,1,0,2\nB,0,0,3\nC,0,4.5,0\n",
        ",0,1,2\n2,4.5,0,0\n0,0,1,2\n1,0,0,3\n",
        ",71,72,73\n71,0,1,2\n72,0,0,3\n73,4.5,0,0\n",
        "id,A,B,C\n71,0,1,2\n72,0,0,3\n73,4.5,0,0\n",
        "post,A,B,C\npre,,,\nA,0,1,2\nB,0,0,3\nC,4.5,0,0\n",
        ",pre,post,x\npre,0,1,2\npost,0,0,3\nx,4.5,0,0\n",
        "A,B,C,neuron,notes\n0,1,2,A,checked\n0,0,3,B,\n4.5,0,0,C,\n",
        "C,B,A,\n2,1,0,A\n3,0,0,B\n0,0,4.5,C\n",
        "C B A\n2 1 0 A\n3 0 0 B\n0 0 4.5 C\n",
        "2,1,0,\n2,1,0,0\n3,0,0,1\n0,0,4.5,2\n",
        "2,1,0,id\n2,1,0,0\n3,0,0,1\n0,0,4.5,2\n",
        "0,1,2,A\n0,0,3,B\n4.5,0,0,C\n",
        ",neuron,A,B,C\n0,A,0,1,2\n1,B,0,0,3\n2,C,4.5,0,0\n",
        "0,0,1,2\n1,0,0,3\n2,4.5,0,0\n",
        "My weights\n0 1 2\n0 0 3\n4.5 0 0\n",
        pd.DataFrame(WEIGHTS).to_string(),
    ],
)
def test_a_matrix_in_any_layout(saved, text):
    np.testing.assert_array_equal(dense(read_matrix(saved(text), (3, 3))), WEIGHTS)


def test_truth_values_are_synapses_of_weight_one(saved):
    matrix = read_matrix(saved(pd.DataFrame(WEIGHTS > 0).to_csv()), (3, 3))
    np.testing.assert_array_equal(dense(matrix), WEIGHTS > 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("source,target,weight\n0,1,2\n1,2,3\n2,0,4\n", ":1: with the columns source, target, wei"),
        (
            "# pre post w\n0 1 2\n1 2 3\n2 0 4\n",
            ":1: with the columns pre, post, w, this is a list",
        ),
        ("i,j,w\n0,1,2\n1,2,3\n2,0,4\n", ":1: with the columns i, j, w"),
        ("from,to\nA,B\n", ":1: with the columns from, to"),
        (",B,A,D\nA,1,0,2\nB,0,0,3\nC,0,4,0\n", ":1: the rows and the columns share labels"),
        (",E,I,E\nE,1,0,2\nE,0,0,3\nI,0,4,0\n", ":1: the rows and the columns share labels"),
        (",0,1\n0,1,2\n1,3,4\n", " has 2 rows and 2 columns. Give it 3 rows"),
        ("pre,1,2\n0,0.5,\n1,,2\n", " has 2 rows and 2 columns. Give it 3 rows"),
        ("0,1,\n2,0,\n3,4,\n", " has 3 rows and 2 columns"),
        ("0,1,2\n0,0\n4,0,0\n", ":2: this row has 2 cells, and another has 3"),
        ("0,1,2\n0,NaN,1\n4,0,0\n", ":2: column 2 holds 'NaN'. For no synapse, write 0"),
    ],
)
def test_a_matrix_is_refused_for_its_real_cause(project, saved, text, message):
    with pytest.raises(IzhiError) as error:
        load_study(project.study(preset="network", base=circuit(saved(text))))
    assert "s.yaml:11: " in str(error.value)
    assert f"f.csv{message}" in str(error.value)


def test_a_blank_among_written_zeros_gets_a_warning(saved):
    (warning,) = read_matrix(saved("0,1,2\n0,0,\n4,0,0\n"), (3, 3)).reading.warnings
    assert "f.csv:2: a blank cell is read as no synapse" in warning


@pytest.mark.parametrize(
    ("corner", "warns"),
    [("post\\pre", True), ("target", True), ("To / From", True), ("pre\\post", False), ("", False)],
)
def test_a_corner_that_calls_the_rows_targets_gets_a_warning(saved, corner, warns):
    text = f"{corner},A,B,C\nA,0,1,0\nB,0,0,2\nC,3,0,0\n"
    warnings = read_matrix(saved(text), (3, 3)).reading.warnings
    assert ["Transpose the table" in each for each in warnings] == ([True] if warns else [])


def test_a_named_array_is_the_run_of_the_clean_file(tmp_path):
    np.savetxt(tmp_path / "w.csv", WEIGHTS, delimiter=",")
    path = tmp_path / "w.mat"
    scipy.io.savemat(path, {"W": scipy.sparse.csc_array(WEIGHTS), "D": WEIGHTS.T, "who": "me"})
    clean = simulate(preset="network", **circuit(tmp_path / "w.csv"))
    named = simulate(preset="network", threads=2, **circuit(path, array="W"))
    assert_same_spikes(clean, named)
    assert (
        clean.run_id
        == named.run_id
        != simulate(preset="network", **circuit(path, array="D")).run_id
    )
    for keys, message in (
        ({}, r"several arrays. Name one with `array`: 'W' \(3 × 3\), 'D'"),
        ({"array": "Ws"}, "unknown array 'Ws'. Did you mean 'W'"),
        ({"array": "who"}, "'who' is no array of numbers"),
    ):
        with pytest.raises(IzhiError, match=message):
            simulate(preset="network", **circuit(path, **keys))


def test_a_large_sparse_matrix_is_never_written_out(tmp_path):
    n = 1_000_000  # 8 TB in full
    ring = scipy.sparse.coo_array((np.ones(n), (np.arange(n), np.roll(np.arange(n), 1))))
    scipy.sparse.save_npz(tmp_path / "a.npz", ring, compressed=False)
    scipy.io.savemat(tmp_path / "b.mat", {"W": ring})
    scipy.sparse.save_npz(tmp_path / "c.npz", ring.T, compressed=False)
    a, b, c = (read_matrix(path, (n, n)) for path in sorted(tmp_path.iterdir()))
    assert a.digest == b.digest != c.digest
    np.testing.assert_array_equal(a.targets, ring.col)


@pytest.mark.parametrize(
    ("array", "message"),
    [
        (np.array({"W": WEIGHTS}), "holds Python objects"),
        (WEIGHTS * 1j, "no array of real numbers"),
        (np.where(WEIGHTS == 3, np.nan, WEIGHTS), r"row 2, column 3 \(from 1\) is nan"),
        (np.ones((3, 3, 2)), "the array is 3 × 3 × 2"),
    ],
)
def test_an_array_that_is_no_matrix(tmp_path, array, message):
    np.save(tmp_path / "w.npy", array)
    with pytest.raises(IzhiError, match=message):
        read_matrix(tmp_path / "w.npy", (3, 3))


@pytest.mark.parametrize(
    ("text", "weights"),
    [
        ('"","V2","V3","V1"\n"2",0,3,0\n"3",0,0,4.5\n"1",1,2,0\n', WEIGHTS),
        ("0,1,2\n,1.5,2.0\n,,4.0\n,,\n", [[0, 1.5, 2], [0, 0, 4], [0, 0, 0]]),
    ],
)
def test_labels_of_a_matrix_are_never_weights_and_move_with_them(saved, text, weights):
    np.testing.assert_array_equal(dense(read_matrix(saved(text), (3, 3))), weights)


def test_blanks_between_spaces_are_refused(saved):
    text = pd.DataFrame(np.where(np.eye(3), np.nan, 1.5)).to_string(na_rep="")
    with pytest.raises(IzhiError, match="an empty cell cannot be seen"):
        read_matrix(saved(text), (3, 3))


def test_names_in_a_comment_put_a_matrix_in_order(tmp_path):
    np.savetxt(tmp_path / "p.txt", MATRIX.loc[SHUFFLED, SHUFFLED], header=" ".join(SHUFFLED))
    found = read_matrix(tmp_path / "p.txt", (4, 4), None, (tuple(NAMES), tuple(NAMES)))
    np.testing.assert_array_equal(dense(found, (4, 4)), MATRIX)


def test_labels_that_are_none_of_the_names_get_a_warning(tmp_path):
    MATRIX.to_csv(tmp_path / "p.csv")
    with pytest.warns(RuntimeWarning, match="none of the population's names"):
        built(**by_matrix(["a", "b", "c", "d"], tmp_path / "p.csv"))
