"""Lists of edges and of spikes, as programs and people write them, against a clean file's run."""

import numpy as np
import pandas as pd
import pytest
from scipy.io import savemat

from izhi_core import IzhiError, built, simulate
from izhi_core.pipeline.studies import load_study

EDGES = pd.DataFrame(
    {"source": [0, 2, 1, 2, 3], "target": [1, 0, 3, 3, 0], "weight": [0.5, 1.5, -2, 4, 0.25]}
)
NAMES = np.array(["ADAL", "AVA2", "AVA10", "RIM"])
NAMED = EDGES.assign(source=NAMES[EDGES.source], target=NAMES[EDGES.target])
SPIKES = pd.DataFrame({"time_ms": [12.5, 30, 30, 250.25], "neuron": [2, 0, 3, 2]})
ONCE = {"preset": "network", "duration_ms": 300}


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


EDGE_FORMS = {
    "pandas with its index": EDGES.to_csv,
    "other order": lambda p: EDGES.iloc[::-1, ::-1].to_csv(p, index=False),
    "European": lambda p: EDGES.to_csv(p, index=False, sep=";", decimal=","),
    "savetxt": lambda p: np.savetxt(p, EDGES),
    "savetxt with a header": lambda p: np.savetxt(p, EDGES.iloc[:, ::-1], header="w post pre"),
    "pandas without names": lambda p: pd.DataFrame(EDGES.values).to_csv(p),
    "pandas without names or index": lambda p: pd.DataFrame(EDGES.values).to_csv(p, index=False),
    "PyNN": lines("{0}\t{1}\t0\t{2}", EDGES, "# columns = ['i', 'j', 'delay', 'weight']\n"),
    "with a spread": lambda p: EDGES.assign(weight_sd=9).iloc[:, ::-1].to_csv(p),
    "names": lambda p: NAMED.to_csv(p, index=False),
    "names and no header": lambda p: NAMED.to_csv(p, index=False, header=False, sep="\t"),
    "write_edgelist": lines("{} {} {{'weight': {}}}", NAMED),
    "write_edgelist of NumPy's numbers": lines("{} {} {{'weight': np.float64({})}}", EDGES),
    "write_weighted_edgelist": lines("{} {} {}", NAMED),
    "WormAtlas": lines("{},{},S,{}", NAMED, "Wiring, 2011\n\nNeuron 1,Neuron 2,Type,Nbr\n"),
    "neuPrint": lines("x,{},y,{},{}", NAMED, "type_pre,bodyId_pre,type_post,bodyId_post,weight\n"),
    "R": lambda p: p.write_text(NAMED.to_csv(sep=" ", quoting=2, index_label=False)),
    "xlsx": lambda p: NAMED.to_excel(p, engine="openpyxl"),
    "npy": lambda p: np.save(p, EDGES.values),
    "npz": lambda p: np.savez(p, w=EDGES.weight, j=EDGES.target, i=EDGES.source),
    "mat": lambda p: savemat(p, {"pre": EDGES.source, "post": EDGES.target, "w": EDGES.weight}),
}
SPIKE_FORMS = {
    "pandas with its index": SPIKES.to_csv,
    "seconds": lambda p: SPIKES.assign(time_ms=SPIKES.time_ms / 1000).to_csv(
        p, index=False, header=["Spike time (s)", "Unit"]
    ),
    "NEST": lines("{1}\t{0}", SPIKES, "# NEST version: 3.10\n# Backend: 2\nsender\ttime_ms\n"),
    "savetxt": lambda p: np.savetxt(p, SPIKES.iloc[::-1, ::-1]),
    "xlsx": lambda p: SPIKES.to_excel(p, engine="openpyxl"),
    "npz": lambda p: np.savez(p, i=SPIKES.neuron, t=SPIKES.time_ms),
}


def written(folder, form, write):
    path = folder / f"file.{form if form in ('xlsx', 'npy', 'npz', 'mat') else 'csv'}"
    write(path)
    return path


@pytest.mark.parametrize("form", EDGE_FORMS)
def test_every_form_of_an_edge_list_gives_the_same_synapses(form, tmp_path):
    found = built(**wired(written(tmp_path, form, EDGE_FORMS[form]))).connections
    assert found[list(EDGES)].values.tolist() == sorted(EDGES.values.tolist())


@pytest.mark.parametrize("form", SPIKE_FORMS)
def test_every_form_of_a_spike_list_is_the_same_run(form, tmp_path):
    run = simulate(**sent(written(tmp_path, form, SPIKE_FORMS[form])))
    assert (
        np.transpose([run.spike_time_ms, run.spike_neuron - 1]).tolist() == SPIKES.values.tolist()
    )
    SPIKES.to_csv(tmp_path / "clean.csv", index=False)
    assert run.run_id == simulate(**sent(tmp_path / "clean.csv")).run_id


def test_one_table_of_names_serves_several_populations(tmp_path):
    NAMED.assign(delay_s=[0.001, 0.002, 0.003, 0.004, 0.005]).to_csv(tmp_path / "e.csv")
    (tmp_path / "b.csv").write_text("class,name\nmotor,RIM\ninter,AVA2\n")
    link = {"edges": str(tmp_path / "e.csv"), "weight": 2, "delay_ms": 1}
    neurons, synapses = built(
        preset="network",
        populations={"a": {"names": ["AVA10", "ADAL"]}, "b": {"names": str(tmp_path / "b.csv")}},
        projections={"p": {"source": "a", "target": "b", **link}},
    )
    assert neurons.name.tolist() == ["AVA10", "ADAL", "RIM", "AVA2"]
    assert synapses.values.tolist() == [["p", 0, 2, 8, 5], ["p", 1, 3, 1, 2]]


def test_identifiers_numbers_from_1_and_undirected_graphs(tmp_path):
    path, pairs = tmp_path / "e.csv", sorted(EDGES.values[:, :2].tolist())
    (EDGES.iloc[:, :2] + 1).to_csv(path, index=False)
    assert built(**wired(path, numbered_from=1)).connections.values[:, 1:3].tolist() == pairs
    (EDGES.iloc[:, :2] + 720575940621039145).to_csv(path, index=False)
    found = built(**wired(path, {"size": 4, "names": "auto"})).connections
    assert found.values[:, 1:3].tolist() == pairs

    ring = [(i, (i + k) % 12) for i in range(12) for k in (1, 2)]
    path.write_text("\n".join(f"{min(edge)} {max(edge)} {{}}" for edge in ring))
    with pytest.warns(RuntimeWarning, match="undirected graph.*Set `both_ways`"):
        simulate(**wired(path, {"size": 12}))
    found = built(**wired(path, {"size": 12}, both_ways=True)).connections
    assert found.target.value_counts().tolist() == [4] * 12


@pytest.mark.parametrize(
    ("content", "link", "message"),
    [
        ("source,target\n0,1\n1,7", {}, r"e.csv:3: there is no neuron 7 in 'a'"),
        ("source,target\n1,2\n3,4", {}, r"e.csv:3: .*add `numbered_from: 1`"),
        ("source,target\n0,1\n1,2\n2,l", {}, r"e.csv:4: there is no neuron l in 'a'"),
        ("a b\nc d\n# so far\ne a", {}, r"e.csv:4: 'e' is one neuron too many. The files name 5"),
        ("source,target,weight\n0,1,2\n1,2,", {}, r"e.csv:3: column 3 holds ''"),
        ("source,target,delay_steps\n0,1,2", {}, "e.csv:1: .* is no time"),
        ("source,target\n7.20576E+17,1", {}, "e.csv:2: the identifier .* has lost digits"),
        ("source,target,delay\n0,1,2\n1,2,-1", {}, r"e.csv:3: the delay is negative"),
        ("source,target,delay\n0,1,2\n1,2,0", {"synapse": "delta"}, "e.csv:3: a delta synapse"),
        (
            "source,target,weight\n2,1,2\n1,2,-3\n0,1,-1",
            {"synapse": {"reversal_mv": 0}},
            r"e.csv:3: the weight is -3, a negative conductance",
        ),
    ],
)
def test_an_edge_that_cannot_be_made_is_named_before_any_job(content, link, message, project):
    (project.folder / "e.csv").write_text(content)
    base = wired("e.csv", **link)
    with pytest.raises(IzhiError, match=rf"s\.yaml:\d+: .*{message}"):
        load_study(project.study(preset=base.pop("preset"), base=base))


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time_ms,neuron\n5,0\n301,1", "s.csv:3: the spike at 301 ms lies outside the run"),
        ("time_ms,neuron\n-1,0", "s.csv:2: the spike at -1 ms"),
        ("time_ms,neuron\n5,0\n6,4", "s.csv:3: there is no neuron 4 in 's'"),
        ("5,0\n6,1", "not plain which columns are the time and the neuron"),
        ("5.5\n6.5", "there are only times, and 's' has 4 neurons"),
    ],
)
def test_a_spike_that_cannot_be_sent_is_named_with_its_line(content, message, tmp_path):
    (tmp_path / "s.csv").write_text(content)
    with pytest.raises(IzhiError, match=message):
        simulate(**sent(tmp_path / "s.csv"))


@pytest.mark.parametrize(
    ("network", "content", "message"),
    [
        (sent, "0.0125 2\n0.25 1", "end at 0.25 in a run of 300 ms, as seconds would"),
        (sent, "trial,time_ms,neuron\n1,5,0\n2,6,0", "column 'trial' is not read"),
        (wired, "pre,post,size\n0,1,5\n1,2,3", "If it is the weight, say so"),
        (wired, "pre,post,weight,type\n0,1,5,gap\n1,2,3,chemical", "edges of every kind"),
        (wired, "pre,post,weight (pA)\n0,1,5", "in pA, and this synapse takes mV/ms"),
        (wired, "pre,post,delay\n0,1,0.4", "0.4 ms is rounded to whole steps"),
        (wired, "0,1\n1,2", "pandas writes the same above"),
        (wired, "0 0 1\n1 0 0\n0 1 0", "If it is a matrix"),
        (wired, "node1,node2\nA,B\nB,C", "name 3 of the 4 neurons"),
        (wired, "pre,post\nA,B\nB,C", "name 3 of the 4 neurons"),
    ],
)
def test_what_may_be_meant_otherwise_is_pointed_out(network, content, message, tmp_path):
    (tmp_path / "f.csv").write_text(content)
    with pytest.warns(RuntimeWarning, match=message):
        simulate(**network(tmp_path / "f.csv"))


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
