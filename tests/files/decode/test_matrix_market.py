"""Matrix Market files, against SciPy's writer and as other programs write them."""

import numpy as np
import pytest
import scipy.io
import scipy.sparse
from files.samples import dense

from izhi_core import IzhiError
from izhi_core.files.matrices import read_matrix

BANNER = "%%MatrixMarket matrix coordinate real general\n"
AURYN = "% Auryn weight matrix. Has to be kept in row major order for load operation.\n%\n"
TWO = [[0, 0.0015, 0], [0, 0, 0.5], [0, 0, 0]]


@pytest.mark.parametrize("layout", [np.asarray, scipy.sparse.coo_array])
@pytest.mark.parametrize("symmetry", ["general", "symmetric", "skew-symmetric"])
@pytest.mark.parametrize("field", ["real", "integer", "complex"])
def test_what_scipy_writes_is_read_back(tmp_path, layout, symmetry, field):
    lower = np.tril(np.random.default_rng(0).integers(-9, 9, (4, 4)))
    mirror = {"general": 2, "symmetric": 1, "skew-symmetric": -1}[symmetry]
    weights = (lower + mirror * lower.T) * {"real": 0.1, "integer": 1, "complex": 0.1 + 0j}[field]
    scipy.io.mmwrite(tmp_path / "w.mtx", layout(weights), symmetry=symmetry)
    np.testing.assert_array_equal(dense(read_matrix(tmp_path / "w.mtx", (4, 4)), (4, 4)), weights)


@pytest.mark.parametrize(
    "content",
    [
        BANNER + "3 3 2\n1 2 1.5D-03\n2 3 0,5\n",
        BANNER.upper() + "3 3 2\n\n1 2 .0015\n% half\n2 3 +5e-1",
        BANNER.lower().replace("real", "integer") + "3 3 2\n1 2 0.0015\n2 3 0.5\n",
        (BANNER + "3 3 2\r\n1\t2\t0.0015\r\n2\t3\t0.5\r\n").encode("utf-16"),
    ],
)
def test_a_value_is_parsed_whole(saved, content):
    np.testing.assert_array_equal(dense(read_matrix(saved(content), (3, 3))), TWO)


def test_auryn_may_declare_more_entries_than_it_writes(saved):
    found = read_matrix(saved(BANNER + AURYN + "3 3 7\n1 2 1.5e-03\n2 3 5.0e-01\n"), (3, 3))
    np.testing.assert_array_equal(dense(found), TWO)
    assert "7 entries are declared, and 2 follow" in found.reading.warnings[0]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (BANNER + "3 3 3\n1 2 1\n", ":2: 3 entries are declared, and 1 follow"),
        (BANNER + AURYN + "3 3 1\n1 2 1\n2 3 1\n", ":4: 1 entries are declared, and 2 follow"),
        (BANNER + "3 3 2\n1 2 1\n2 3 1.5e", ":4: '1.5e' is not plainly a number"),
        (BANNER + "3 3 1\n1 2 1,000\n", ":3: '1,000' is not plainly a number"),
        (BANNER + "3 3 2\n1 2 1\n2 3\n", ":4: this entry has 2 numbers, and should have 3"),
        (BANNER + "3 3 2\n1 2 1\n% c\n0 2 1\n", ":5: this entry lies outside the matrix"),
        (BANNER + "3 3\n", ":2: this is not the size"),
        (BANNER.replace("general", "symmetric") + "3 3 2\n1 2 1\n2 1 1\n", ":3: the mirror image"),
        ("Weights\n" + BANNER + "3 3 2\n1 2 1\n2 3 1\n", ": something stands before the banner"),
        ("%%MatrixMarket tensor\n", ":1: the banner 'tensor' is not understood"),
    ],
)
def test_a_mistake_names_its_line(saved, content, message):
    with pytest.raises(IzhiError, match=f"f.csv{message}"):
        read_matrix(saved(content), (3, 3))
