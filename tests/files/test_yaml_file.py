"""Merges in YAML, against PyYAML's own loader, and files that hold nothing."""

import pytest
import yaml

from izhi_core import IzhiError
from izhi_core.files.yaml_file import YamlFile
from izhi_core.pipeline.studies import load_study


def chain(length):
    later = [f"c{k}: &c{k} {{<<: *c{k - 1}, x{k % 7}: {k}}}" for k in range(1, length)]
    return "\n".join(["c0: &c0 {x0: 0, deep: {y: 1}}", *later])


@pytest.mark.parametrize(
    "text",
    [
        chain(40),
        chain(200),
        "a: &a {x: 1, y: 1}\nb: &b {y: 2, z: 2}\nc: {z: 3, <<: [*a, *b]}",
        "a: {<<: {x: 1, y: {z: 1}}, y: 2}",
    ],
    ids=range(4),
)
def test_merges_give_what_pyyaml_gives(saved, text):
    assert YamlFile(saved(text)).data == yaml.safe_load(text)


def test_a_long_chain_of_merges_is_no_deep_one(saved):
    assert YamlFile(saved(chain(3000))).data["c2999"]["deep"] == {"y": 1}


def test_a_key_wins_over_a_merged_one_in_another_letter_case(saved):
    file = YamlFile(saved("a: &a\n  X: 1\n  y: 1\nb:\n  x: 2\n  <<: *a\n"))
    assert file.data["b"] == {"x": 2, "y": 1}
    assert [file.place(("b", key))[-1] for key in "xy"] == ["5", "3"]
    with pytest.raises(IzhiError, match=":1: 'x' is also on line 1"):
        YamlFile(saved("a: {<<: {x: 1, X: 2}}"))


@pytest.mark.parametrize("text", ["", "\n# grid:\n", "---\n"])
def test_an_empty_study_runs_the_default_network_with_a_warning(saved, text):
    empty, meant = (load_study(saved(x, "s.yaml")) for x in (text, "replicates: 1"))
    assert "s.yaml:1: the study is empty" in empty.warnings[0]
    assert (empty.run_ids, meant.warnings) == (meant.run_ids, [])
