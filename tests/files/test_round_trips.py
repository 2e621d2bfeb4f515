"""Random tables, written in every form that izhi reads, come back with the same values."""

import bz2
import gzip
import lzma
import tempfile
import zipfile
from pathlib import Path
from random import Random

import numpy as np
import openpyxl
import pandas as pd
import polars
import pytest
import scipy.io
import scipy.sparse
from files.samples import (
    first_digest,
)
from hypothesis import given, settings
from hypothesis import strategies as st

from izhi_core import IzhiError
from izhi_core.files.currents import Choices, read_current
from izhi_core.files.edges import read_edges
from izhi_core.files.matrices import read_matrix
from izhi_core.files.names import read_names
from izhi_core.files.spikes import read_spikes
from izhi_core.study.loading.case_table import read_cases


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


options = st.randoms(use_true_random=True)  # seeded by Hypothesis, which need not track each draw


writers = st.sampled_from([to_text, to_text, to_text, to_excel, with_openpyxl])


@settings(max_examples=120)
@given(
    st.dictionaries(st.integers(0, 10**5), amounts, min_size=2, max_size=6),
    writers | st.sampled_from([with_savetxt, np.savez, scipy.io.savemat]),
    options,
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
@given(st.lists(amounts, min_size=2, max_size=6), writers, options)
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
@given(matrices(), writers, options)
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
@given(matrices(), options)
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
@given(st.dictionaries(case_names, overrides, min_size=1), writers, options)
def test_cases_under_any_options(cases, write, random):
    frame = pd.DataFrame(cases.values(), index=list(cases))
    names_are_index = random.random() < 0.4
    if not names_are_index:
        frame = frame.reset_index(names=random.choice(["case", "Name"]))
    with tempfile.TemporaryDirectory() as name:
        path = write(frame, Path(name), random, index=names_are_index or random.random() < 0.5)
        assert read_cases(path, str).overrides == cases


def with_commented_names(frame, path, random, index):
    header = random.choice([f"columns = {list(frame)}", "\t".join(frame), ", ".join(frame)])
    rows = frame.to_csv(sep=random.choice("\t,"), header=False, index=False)
    (path / "t.txt").write_text(f"# saved in May\n{random.choice('#%')} {header}\n{rows}")
    return path / "t.txt"


def compressed(module):
    def write(frame, path, random, index):
        plain = to_text(frame, path, random, index=index)
        (path / "t.packed").write_bytes(module.compress(plain.read_bytes()))
        return path / "t.packed"

    return write


def to_zip(frame, path, random, index):
    with zipfile.ZipFile(path / "t.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(to_text(frame, path, random, index=index), "t.csv")
    return path / "t.zip"


def columns_of(frame):
    return {name: np.array(column.tolist()) for name, column in frame.items()}


def to_arrow(write_table):
    def write(frame, path, random, index):
        write_table(polars.DataFrame(columns_of(frame)), path / "t.arrow")
        return path / "t.arrow"

    return write


def to_npz(frame, path, random, index):
    random.choice([np.savez, np.savez_compressed])(path / "t.npz", **columns_of(frame))
    return path / "t.npz"


def to_records(frame, path, random, index):
    np.save(path / "t.npy", np.rec.fromarrays(list(columns_of(frame).values()), names=list(frame)))
    return path / "t.npy"


def to_mat(frame, path, random, index):
    variables = random.choice([columns_of(frame), {"data": columns_of(frame)}])
    scipy.io.savemat(path / "t.mat", variables, oned_as=random.choice(["row", "column"]))
    return path / "t.mat"


TABLE_FORMS = {
    "text": to_text,
    "xlsx from pandas": to_excel,
    "xlsx from openpyxl": with_openpyxl,
    "gzip": compressed(gzip),
    "bzip2": compressed(bz2),
    "xz": compressed(lzma),
    "zip": to_zip,
    "Parquet": to_arrow(polars.DataFrame.write_parquet),
    "Feather": to_arrow(polars.DataFrame.write_ipc),
}
LIST_FORMS = TABLE_FORMS | {
    "commented names": with_commented_names,
    "npz": to_npz,
    "records": to_records,
    "mat": to_mat,
}


def seeds_for(form):
    """Packed files are text once unpacked, and workbooks have many tables in the tests above."""
    return range(2 if form in ("gzip", "bzip2", "xz", "zip") else 4 if "xlsx" in form else 8)


def random_neurons(random, form, count):
    kinds = [range(50), range(2069, 2100), ["ADAL", "AVA10", "L2/3", "RIMé", "cell 3"]]
    if "xlsx" not in form:  # a spreadsheet keeps only 15 digits
        kinds.append(range(720575940621039145, 720575940621039199))
    return random.choices(random.choice(kinds), k=count)


def shuffled(random, **columns):
    return pd.DataFrame(dict(random.sample(list(columns.items()), len(columns))))


def by_row(labels):
    return [labels.distinct[code] for code in labels.codes]


@pytest.mark.parametrize("form", LIST_FORMS)
def test_lists_and_currents_come_back_from_every_form(form, tmp_path):
    for seed in seeds_for(form):
        random = Random(f"{form} {seed}")
        count = random.randint(2, 9)
        neurons = random_neurons(random, form, 2 * count)
        pre, post = neurons[:count], neurons[count:]
        values = [float(f"{random.gauss(0, 1) * 10 ** random.randint(-6, 4):.12g}") for _ in pre]
        times = sorted(step / 10 for step in random.sample(range(10**5), count))
        seconds = [time / 1000 for time in times]

        def saved(frame, seed=seed, random=random):
            folder = Path(tempfile.mkdtemp(dir=tmp_path))
            return LIST_FORMS[form](frame, folder, random, index=seed % 2 == 1)

        edges = read_edges(saved(shuffled(random, pre=pre, post=post, w=values, delay_s=seconds)))
        assert by_row(edges.sources) + by_row(edges.targets) == list(map(str, neurons))
        assert (edges.weights.tolist(), edges.delays.ms.tolist()) == (values, times)
        spikes = read_spikes(saved(shuffled(random, time_s=seconds, neuron=pre, amplitude=values)))
        assert (spikes.times_ms.tolist(), by_row(spikes.neurons)) == (times, list(map(str, pre)))
        current = read_current(saved(shuffled(random, time_ms=times, current=values)))
        assert current.values.T.tolist() == [times, values]
        distinct = list(dict.fromkeys(neurons))
        names = read_names(saved(shuffled(random, name=distinct, size=[0.5] * len(distinct))))
        assert names.names == list(map(str, distinct))
        assert not any(each.reading.warnings for each in (edges, spikes, current, names))


@pytest.mark.parametrize("form", TABLE_FORMS)
def test_matrices_and_cases_come_back_from_every_form(form, tmp_path):
    for seed in seeds_for(form):
        random = Random(f"{form} {seed}")
        labels = ["ADAL", "AVA10", "L2/3", "RIMé", "cell 3"][: random.randint(2, 5)]
        weights = [[random.choice([0, 1, -0.0625, 1.5e-7]) for _ in labels] for _ in labels]
        columns = dict(zip(labels, np.transpose(weights), strict=True))
        frame = shuffled(random, neuron=labels, **columns)
        path = TABLE_FORMS[form](frame, Path(tempfile.mkdtemp(dir=tmp_path)), random, index=False)
        assert read_matrix(path, np.shape(weights)).digest == first_digest(weights)
        frame = shuffled(random, case=labels, weight_inh=weights[0])
        path = TABLE_FORMS[form](frame, Path(tempfile.mkdtemp(dir=tmp_path)), random, index=False)
        expected = {name: {"weight_inh": x} for name, x in zip(labels, weights[0], strict=True)}
        assert read_cases(path, str).overrides == expected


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
            lambda: read_edges(path),
            lambda: read_spikes(path),
            lambda: read_names(path),
        ):
            try:
                assert str(read().reading).startswith("t.csv: ")
            except IzhiError as error:
                assert str(error).startswith(str(path))
