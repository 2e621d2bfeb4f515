"""Lists of edges, as programs and people write them."""

import numpy as np
import pandas as pd
import pytest
from files.samples import EDGES, NAMED, lines, wired, written
from scipy.io import savemat

from izhi_core import IzhiError, built, simulate
from izhi_core.files.edges import read_edges
from izhi_core.pipeline.studies import load_study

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
    "NEST's print": lines(
        "{}  {}  static  {}", EDGES, "source  target  synapse model  weight\n---- ---- ---- ----\n"
    ),
    "Markdown": lines("| {} | {} | {} |", EDGES, "| pre | post | w |\n|---:|---:|---:|\n"),
    "xlsx": lambda p: NAMED.to_excel(p, engine="openpyxl"),
    "npy": lambda p: np.save(p, EDGES.values),
    "npz": lambda p: np.savez(p, w=EDGES.weight, j=EDGES.target, i=EDGES.source),
    "mat": lambda p: savemat(p, {"pre": EDGES.source, "post": EDGES.target, "w": EDGES.weight}),
}


@pytest.mark.parametrize("form", EDGE_FORMS)
def test_every_form_of_an_edge_list_gives_the_same_synapses(form, tmp_path):
    found = built(**wired(written(tmp_path, form, EDGE_FORMS[form]))).connections
    assert found[list(EDGES)].values.tolist() == sorted(EDGES.values.tolist())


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
        (
            "pre,post\nADAL,AVBr\nAVBR,RIML\nRIML,ADAL\nADAL,AVBR\nRIML,SMDV",
            {},
            r"the files name 5 neurons in 'a', .* most likely 'AVBr' \(e.csv:2, like 'AVBR'\)",
        ),
        (
            "source,target\n2069,2070\n2070,2069",
            {},
            "run from 2069 to 2070. Give .* `numbered_from`",
        ),
        ("source,target,delay (au)\n0,1,2", {}, "e.csv:1: .* 'au', a unit that is not known"),
        ("pre,post\nA,B\npost,pre\nA,C", {}, "e.csv:3: this is the header in another order"),
        ("0,3,1,0.5\n1,2,0,-2", {}, "e.csv:2: the delay is negative.* counts up like the index"),
        ("0,1,3\n1,9,0\n2,2,1\n3,0,1", {}, "no neuron 9 .* counts up like the index"),
        ("# columns = ['i', 'j']\n0 1 2", {}, "e.csv:1: this line names 2 columns"),
        ("0 1 2", {"columns": {"source": 1, "target": 1}}, "both the source and the target"),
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
        ("# foo bar baz\n0 1 2", "'# foo bar baz' may name the columns"),
        ("# target source\n0 1 2", "'# target source' may name the columns"),
        ('"1" 3 2 5\n"2" 0 1 2\n"3" 0 2 1', "counts up like the index"),
        ("# rows give the target, then the source\n1 0", "target in the place of the source"),
        ("# 1: pre\n# 2: post\n# 3: delay\n1 0 2", "delay in the place of the weight"),
        ("# pre post\n0 1\n# post pre\n0 2", "line 3 .* names other columns than the header"),
        (
            "# columns = ['i', 'j', 'w']\n0 1 2\n# columns = ['i', 'j', 'delay']\n0 2 2",
            "names other columns than the header",
        ),
        ("sender,time_ms,weights,targets\n0,5,1,2\n0,9,2,2", "the rows of all times"),
        ("Source,Target,Type\n0,1,Undirected", "says 'undirected'.*`both_ways`"),
        ("foo,bar\n0,2", "takes column 'foo' as the source"),
        ("0,1,2\n1,2,0.5\n2,0,1.5", "read as the header, but could be either"),
        ("pre,post,weight\n0,1,0,5", "more cells than the header|column 4 is not read"),
        ("# delays in s\npre,post,delay\n0,1,2", "the delays are read as ms, but line 1"),
        ("foo,bar\nA,B\nB,A", "its names stand nowhere else"),
        ("pre,post,size\n0,1,5\n1,2,3", "If it is the weight, say so"),
        ("pre,post,weight,type\n0,1,5,gap\n1,2,3,chemical", "edges of every kind"),
        ("pre,post,weight (pA)\n0,1,5", "in pA, and this synapse takes mV/ms"),
        ("pre,post,delay\n0,1,0.4", "0.4 ms is rounded to whole steps"),
        ("0,1\n1,2", "pandas writes the same above"),
        ("0 0 1\n1 0 0\n0 1 0", "If it is a matrix"),
        ("node1,node2\nA,B\nB,C", "name 3 of the 4 neurons"),
        ("pre,post\nA,B\nB,C", "name 3 of the 4 neurons"),
    ],
)
def test_what_may_be_meant_otherwise_is_pointed_out(content, message, tmp_path):
    (tmp_path / "f.csv").write_text(content)
    with pytest.warns(RuntimeWarning, match=message):
        built(**wired(tmp_path / "f.csv"))


@pytest.mark.parametrize(
    ("content", "weights", "delays"),
    [
        ('# columns = ["i", "j", "delay"]\n0 1 2.0\n1 2 5.0', None, [2, 5]),
        ("# columns = [u'j', u'i']\n# first_id = 0\n1 0\n2 1", None, None),
        (
            "# columns = ['i', 'j', 'U', 'dendritic_delay_fraction', 'w_max', 'weight', 'delay']\n"
            "0.0\t1.0\t0.5\t1\t9\t0.25\t2\n1.0\t2.0\t0.5\t1\t9\t0.75\t5",
            [0.25, 0.75],
            [2, 5],
        ),
        ("% made by MATLAB\n% post pre delay_s\n1 0 0.002\n2 1 0.005", None, [2, 5]),
        ("pre,post,delay\n,,s\n0,1,0.002\n1,2,0.005", None, [2, 5]),
    ],
)
def test_names_in_a_comment_give_the_columns_their_roles(saved, content, weights, delays):
    found = read_edges(saved(content))
    assert [found.sources.distinct, found.targets.distinct] == [["0", "1"], ["1", "2"]]
    for values, expected in ((found.weights, weights), (found.delays and found.delays.ms, delays)):
        assert (None if values is None else values.tolist()) == expected
    assert not found.reading.warnings


@pytest.mark.parametrize(
    ("columns", "has_weights", "has_delays", "warning"),
    [
        ({"source": "1", "target": "2", "weight": "3"}, True, False, "column 4 is not read"),
        ({"weight": "3", "delay": None}, True, False, None),
        ({"weight": None, "delay": None}, False, False, None),
        ({"source": "2", "target": "1"}, True, True, "takes column 3 as the weight and column 4"),
    ],
)
def test_what_columns_says_is_final(saved, columns, has_weights, has_delays, warning):
    found = read_edges(saved("A,B,0.5,3\nB,C,0.25,7\nC,A,0.125,2\n"), None, tuple(columns.items()))
    assert (found.weights is not None, found.delays is not None) == (has_weights, has_delays)
    assert [warning in each for each in found.reading.warnings] == ([True] if warning else [])


def test_each_end_may_be_numbered_from_its_own_offset(saved):
    link = {"source": "a", "target": "b", "edges": str(saved("source,target\n2,803\n3,801\n"))}
    link["numbered_from"] = {"source": 1, "target": 801}
    populations = {"a": {"size": 3}, "b": {"size": 3}}
    found = built(preset="network", populations=populations, projections={"p": link}).connections
    assert found[["source", "target"]].values.tolist() == [[1, 5], [2, 3]]


def test_an_identifier_is_blamed_only_if_the_file_has_rounded_it(tmp_path):
    edges = EDGES.values[:, :2].astype(np.int64) + 720575940621039145
    np.save(tmp_path / "whole.npy", edges)
    assert read_edges(tmp_path / "whole.npy").sources.distinct[1] == "720575940621039146"
    for name, rounded in (("a.npy", edges.astype(float)), ("b.npy", np.float32(edges % 10**8))):
        np.save(tmp_path / name, rounded)
        with pytest.raises(IzhiError, match="has lost digits"):
            read_edges(tmp_path / name)


@pytest.mark.parametrize(
    "content",
    [
        "# weights from pre to post, with their delays\n3 1 0.5 2\n0 2 1.5 1",
        "# synapses to E from I\n3 1 0.5\n0 2 1.5",
        "0 1 0.5\n1 2 1.5\n2 3 1\n3 0 1",
        "# pre post\n0 1\n# pre post\n0 2\n# second layer\n1 2",
    ],
)
def test_a_plain_list_needs_no_warning(saved, content):
    assert not read_edges(saved(content)).reading.warnings


def test_each_quantity_may_be_a_row_of_an_array(tmp_path):
    rows = np.random.default_rng(0).integers(0, 9, (3, 40))
    np.save(tmp_path / "long.npy", rows)
    found = read_edges(tmp_path / "long.npy")
    assert (found.weights.tolist(), found.reading.warnings) == (rows[2].tolist(), [])
    np.save(tmp_path / "short.npy", rows[:2, :3])
    assert "each row could be one" in read_edges(tmp_path / "short.npy").reading.warnings[0]


@pytest.mark.parametrize("unit", ["ms", "s"])
def test_float32_delays_on_a_half_step_round_as_their_decimals(tmp_path, unit):
    delays = np.array([0.15, 0.35, 1.05, 2.0]) / (1000 if unit == "s" else 1)
    np.savez(
        tmp_path / "e.npz", i=range(4), j=[1, 0, 0, 0], **{f"delay_{unit}": np.float32(delays)}
    )
    with pytest.warns(RuntimeWarning, match="rounded to whole steps"):
        found = built(**wired(tmp_path / "e.npz"), dt_ms=0.1).connections
    assert found.delay_ms.tolist() == pytest.approx([0.2, 0.4, 1.1, 2])


def test_float32_delays_change_a_run_s_identity_only_if_they_round_otherwise(project, tmp_path):
    def run_ids(delays):
        path = tmp_path / f"{delays.dtype}_{delays[0]}.npz"
        np.savez(path, i=[0, 1], j=[1, 0], delay_ms=delays)
        base = wired(path) | {"dt_ms": 0.1}
        return load_study(project.study(preset=base.pop("preset"), base=base)).run_ids

    def as_0_2_0_read(delays):
        return run_ids(np.float32(delays).astype(float).round(9))

    assert run_ids(np.float32([1.1, 0.7])) == as_0_2_0_read([1.1, 0.7])
    assert run_ids(np.float32([1.05, 0.7])) != as_0_2_0_read([1.05, 0.7])
