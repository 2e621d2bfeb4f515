"""Small tables, and the networks that read them."""

import hashlib

import numpy as np
import pandas as pd
import scipy.io
import scipy.sparse

from izhi_core.pipeline.studies import load_study

ATF = (
    'ATF\t1.0\n3\t5     \n"AcquisitionMode=Episodic Stimulation"\n"YTop=200,4000"\n'
    '"Signals="\t"IN 0"\t"IN 1"\t"IN 0"\t"IN 1"\n'
    '"Time (s)"\t"Trace #1 (mV)"\t"Trace #1 (pA)"\t"Trace #2 (mV)"\t"Trace #2 (pA)"\n'
    "0\t-70\t9\t-70\t1\n5e-1\t-60\t9\t-60\t2.5\n"
)


WEIGHTS = np.array([[0, 1, 2], [0, 0, 3], [4.5, 0, 0]])


EDGES = pd.DataFrame(
    {"source": [0, 2, 1, 2, 3], "target": [1, 0, 3, 3, 0], "weight": [0.5, 1.5, -2, 4, 0.25]}
)


NAMES = np.array(["ADAL", "AVA2", "AVA10", "RIM"])


NAMED = EDGES.assign(source=NAMES[EDGES.source], target=NAMES[EDGES.target])


ONCE = {"preset": "network", "duration_ms": 300}


SAME_CASES = {
    "café": {"weight_inh": 0.5, "excitatory_ratio": 0.7},
    "007": {"excitatory_ratio": 0.85, "reset_style": "hold_peak"},
}


def saved_forms(text):
    semicolons = text.replace(",", ";").replace(".", ",")
    header, rows = text.split("\n", 1)
    forms = {
        "crlf": text.replace("\n", "\r\n"),
        "cr": text.replace("\n", "\r"),
        "semicolons": semicolons,
        "declared": "sep=;\n" + semicolons,
        "tabs": semicolons.replace(";", "\t"),
        "blank rows": "\n" + text.replace("\n", "\n\n,,\n"),
        "title": "My table\n\n" + text,
        "padded title": "My table,,,\n" + text,
        "title with a comma": "Results, May\n" + semicolons,
        "spaces": text.replace(",", " , ").replace("\n", " \n"),
        "upper case": header.upper() + "\n" + rows.replace("hold_peak", "Hold_Peak"),
        "comment": "# saved in May, 2026\n" + text,
        "notes": header + ",Notes\n" + rows.replace("\n", ",fine\n"),
        "spare column": text.replace("\n", ",\n"),
    }
    encoded = {
        name: text.encode(name)
        for name in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    }
    return {name: form.encode() for name, form in forms.items()} | encoded


def dense(matrix, shape=(3, 3)):
    return scipy.sparse.csr_array((matrix.weights, matrix.targets, matrix.starts), shape).toarray()


def cell(file, model="izhikevich", **keys):
    return {"model": model, "stimulus": {"kind": "recorded", "file": str(file), **keys}}


def circuit(file, size=3, **keys):
    wiring = {"source": "w", "target": "w", "matrix": str(file), **keys}
    return {"populations": {"w": {"size": size, "current": 10}}, "projections": {"p": wiring}}


def wired(path, cells=None, **link):
    link = {"source": "a", "target": "a", "edges": str(path), **link}
    return ONCE | {"populations": {"a": cells or {"size": 4}}, "projections": {"p": link}}


def sent(path, **source):
    spikes = {"size": 4, "spikes": {"file": str(path), **source}}
    return ONCE | {"populations": {"a": {"size": 1}, "s": spikes}}


def text(content):
    return lambda path: path.write_text(content)


def lines(form, table, first=""):
    return text(first + "\n".join(form.format(*row) for row in table.itertuples(index=False)))


def written(folder, form, write):
    path = folder / f"file.{form if form in ('xlsx', 'npy', 'npz', 'mat') else 'csv'}"
    write(path)
    return path


def first_digest(values):
    """How 0.1.0 knew a file. Stored runs depend on it."""
    values = np.array(values, "<f8") + 0.0
    return hashlib.sha256(repr(values.shape).encode() + values.tobytes()).hexdigest()


def cases_of(project, cases):
    study = load_study(project.study(cases=cases))
    return study.design.axes[0].labels, study.run_ids
