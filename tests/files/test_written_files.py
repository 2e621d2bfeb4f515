"""Files as real programs write them give the runs of the clean file."""

import hashlib
import tempfile
from pathlib import Path

import numpy as np
import openpyxl
import pandas as pd
import pytest
import scipy.io
import scipy.sparse
from helpers import DATA
from hypothesis import given, settings
from hypothesis import strategies as st

from izhi_core import IzhiError
from izhi_core.files.currents import Choices, read_current
from izhi_core.files.matrices import read_matrix
from izhi_core.pipeline.studies import load_study
from izhi_core.study.loading.case_table import read_cases

# What write.R and write.m in data/written save.
CURRENT = [[0, 0], [99.9, 0], [100, 10.5], [600, 10.5], [600.1, 0], [1000, 0]]
WEIGHTS = [[0, 1.5, -2.25], [0.5, 0, 3.75], [-1.25, 0, 0]]
CASES = {"no inhibition": {"weight_inh": 0}, "# inputs halved": {"weight_exc": 0.25}}


def first_digest(values):
    """How 0.1.0 knew a file. Stored runs depend on it."""
    values = np.array(values, "<f8") + 0.0
    return hashlib.sha256(repr(values.shape).encode() + values.tobytes()).hexdigest()


def written(kind):
    return pytest.mark.parametrize(
        "path", sorted((DATA / "written").glob(f"{kind}_*")), ids=lambda path: path.name
    )


@written("current")
def test_a_current_from_r_or_octave(path):
    assert read_current(path).digest == first_digest(CURRENT)


@written("matrix")
def test_a_matrix_from_r_or_octave(path):
    assert read_matrix(path, (3, 3)).digest == first_digest(WEIGHTS)


@written("cases")
def test_cases_from_r(project, path):
    found, clean = (load_study(project.study(cases=each)) for each in (str(path), CASES))
    assert found.design.to_json() == clean.design.to_json()
    assert found.run_ids == clean.run_ids


def to_text(frame, path, random, **options):
    separator = random.choice([",", ";", "\t", " ", "|"])
    frame.to_csv(
        path / "t.csv",
        sep=separator,
        decimal=random.choice(".,") if separator == ";" else ".",
        quoting=random.choice([0, 0, 1, 2]),
        encoding=random.choice(["utf-8", "utf-8-sig", "utf-16", "cp1252"]),
        lineterminator=random.choice(["\n", "\r\n"]),
        **options,
    )
    return path / "t.csv"


def to_excel(frame, path, random, **options):
    corner = {"startrow": random.choice([0, 0, 2]), "startcol": random.choice([0, 0, 1])}
    frame.to_excel(path / "t.xlsx", **corner, **options)
    return path / "t.xlsx"


def with_openpyxl(frame, path, random, index):
    book = openpyxl.Workbook()
    if random.random() < 0.5:
        book.active.append(["Cell 3, recorded in May"])
        book.active.append([])
    book.active.append([None] * index + list(frame))
    for label, *row in frame.astype(object).where(frame.notna(), None).itertuples():
        book.active.append([label] * index + row)
    book.save(path / "t.xlsx")
    return path / "t.xlsx"


def with_savetxt(values, path, random, names=()):
    separator = random.choice([" ", ",", "\t", ";", ", "])
    mark = random.choice(["# ", "# ", "#", "% ", ""])
    np.savetxt(
        path / "t.txt",
        values,
        fmt=random.choice(["%.18e", "%.15g", "%s", "%22.15g", "%-22.15g", "%+.14E"]),
        delimiter=separator,
        header=random.choice([separator, ", "]).join(names),
        footer=random.choice(["", "end of data"]) if mark else "",
        comments=mark,
        encoding="utf-8",
    )
    return path / "t.txt"


UNITS = {
    "us": 1e-3,
    "µs": 1e-3,
    "ms": 1,
    "msec": 1,
    "s": 1e3,
    "sec": 1e3,
    "seconds": 1e3,
    "min": 6e4,
}
TIME_NAMES = ["time_{}", "Time ({})", "t [{}]", "Time/{}", "time in {}", "TIME.{}", "t_{}"]
CURRENT_NAMES = ["current", "Current (pA)", "I", "I_inj", "i_nA", "Im [pA]", "stimulus"]
amounts = st.integers(-4000, 4000).map(lambda n: n / 16)
writers = st.sampled_from([to_text, to_text, to_text, to_excel, with_openpyxl])


@settings(max_examples=120)
@given(
    st.dictionaries(st.integers(0, 10**5), amounts, min_size=2, max_size=6),
    writers | st.sampled_from([with_savetxt, np.savez, scipy.io.savemat]),
    st.randoms(use_true_random=False),
)
def test_a_current_under_any_options(samples, write, random):
    rows = np.array([(step / 10, value) for step, value in sorted(samples.items())])
    unit = random.choice(list(UNITS))
    columns = [
        (random.choice(TIME_NAMES).format(unit), rows[:, 0] / UNITS[unit]),
        (random.choice(CURRENT_NAMES), rows[:, 1]),
        ("Vm (mV)", rows[:, 1] - 65),
    ][: random.choice([2, 3])]
    frame = pd.DataFrame(dict(random.sample(columns, len(columns))))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        if write is with_savetxt:
            path = write(frame.to_numpy(), folder, random, list(frame))
        elif write in (np.savez, scipy.io.savemat):
            path = folder / ("t.npz" if write is np.savez else "t.mat")
            arrays = {k.replace("µ", "u").replace(".", "_"): x.to_numpy() for k, x in frame.items()}
            write(path, **arrays) if write is np.savez else write(path, arrays)
        else:
            path = write(frame, folder, random, index=random.random() < 0.5)
        assert read_current(path).values.tolist() == rows.tolist()


@settings(max_examples=40)
@given(st.lists(amounts, min_size=2, max_size=6), writers, st.randoms(use_true_random=False))
def test_samples_without_times_need_an_interval(values, write, random):
    frame = pd.DataFrame({random.choice(CURRENT_NAMES): values})
    with tempfile.TemporaryDirectory() as name:
        path = write(frame, Path(name), random, index=True)
        with pytest.raises(IzhiError, match=r"has no times.*`interval_ms`"):
            read_current(path)
        found = read_current(path, Choices(interval_ms=0.1)).values.tolist()
    assert found == [[k / 10, value] for k, value in enumerate(values)]


@st.composite
def matrices(draw):
    rows, columns = draw(st.integers(2, 4)), draw(st.integers(2, 4))
    cells = st.just(0) | st.integers(1, 3) | amounts
    values = draw(st.lists(cells, min_size=rows * columns, max_size=rows * columns).filter(any))
    return np.reshape(values, (rows, columns)).astype(float)


@settings(max_examples=120)
@given(matrices(), writers, st.randoms(use_true_random=False))
def test_a_labelled_matrix_under_any_options(weights, write, random):
    names = random.choice([range(4), range(1, 5), ["AVAL", "L2/3", "cell 3", "d"]])
    frame = pd.DataFrame(weights, names[: len(weights)], names[: weights.shape[1]])
    index = random.random() < 0.7
    if index and len(weights) == weights.shape[1]:
        frame = frame[random.sample(list(frame), len(weights))]
    if index and random.random() < 0.4:
        frame = frame.mask(frame == 0)
    if index and write is not with_openpyxl:
        frame.index.name = random.choice([None, "neuron", "source"])
    with tempfile.TemporaryDirectory() as name:
        path = write(frame, Path(name), random, index=index)
        assert read_matrix(path, weights.shape).digest == first_digest(weights)


@given(matrices(), st.sampled_from(",;\t"))
def test_blanks_stand_for_zero_even_in_whole_rows_and_columns(weights, separator):
    with tempfile.TemporaryDirectory() as name:
        path = Path(name, "t.csv")
        frame = pd.DataFrame(weights).replace(0, np.nan)
        frame.to_csv(path, sep=separator, header=False, index=False)
        assert read_matrix(path, weights.shape).digest == first_digest(weights)


@settings(max_examples=40)
@given(matrices(), st.randoms(use_true_random=False))
def test_a_matrix_from_numpy_and_scipy(weights, random):
    sparse = random.choice(
        [scipy.sparse.csr_array, scipy.sparse.coo_array, scipy.sparse.csc_matrix]
    )
    stored = weights.astype(random.choice(["<f8", ">f8", "f4"]), order=random.choice("CF"))
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        with_savetxt(weights, folder, random)
        np.save(folder / "a.npy", stored)
        np.savez_compressed(folder / "a.npz", W=stored, labels=np.array(["a", None]), dt=0.1)
        scipy.sparse.save_npz(folder / "sparse.npz", sparse(weights))
        scipy.io.savemat(folder / "a.mat", {"W": sparse(weights)}, format=random.choice("45"))
        scipy.io.savemat(folder / "struct.mat", {"net": {"W": stored, "name": "mine"}})
        digests = {read_matrix(path, weights.shape).digest for path in folder.iterdir()}
    assert digests == {first_digest(weights)}


overrides = st.fixed_dictionaries(
    {"weight_inh": amounts.map(abs)},
    optional={"n_neurons": st.integers(10, 99), "reset_style": st.just("hold_peak")},
)
case_names = st.sampled_from(
    ["a", "café", "no inhibition", "# of inputs halved", "#2", "50%", "x, y"]
)


@settings(max_examples=100)
@given(
    st.dictionaries(case_names, overrides, min_size=1), writers, st.randoms(use_true_random=False)
)
def test_cases_under_any_options(cases, write, random):
    frame = pd.DataFrame(cases.values(), index=list(cases))
    names_are_index = random.random() < 0.4
    if not names_are_index:
        frame = frame.reset_index(names=random.choice(["case", "Name"]))
    with tempfile.TemporaryDirectory() as name:
        path = write(frame, Path(name), random, index=names_are_index or random.random() < 0.5)
        assert read_cases(path, str).overrides == cases


pieces = st.sampled_from(
    [*'\n\n\n,,;\t "#%', "0", "1", "2", "1.5", "-", "NaN", "time", "(s)", "current", "case", "a"]
)


@settings(max_examples=200)
@given(st.lists(pieces, max_size=25).map("".join))
def test_any_text_is_read_or_refused_by_name(text):
    with tempfile.TemporaryDirectory() as name:
        path = Path(name, "t.csv")
        path.write_text(text)
        for read in (
            lambda: read_current(path),
            lambda: read_current(path, Choices(interval_ms=1)),
            lambda: read_matrix(path, (2, 2)),
            lambda: read_cases(path, str),
        ):
            try:
                assert str(read().reading).startswith("t.csv: ")
            except IzhiError as error:
                assert str(error).startswith(str(path))
