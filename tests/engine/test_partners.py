"""What a new wiring rule can rely on."""

from dataclasses import dataclass

import numpy as np
import pytest

from izhi_core.engine.connections import connections
from izhi_core.engine.simulation import Simulation
from izhi_core.models.presets import resolve
from izhi_core.models.wiring.rule import Draw, DrawnRule


def choose_next(neuron, barred, choice):
    choice.chosen[0] = (neuron + 1) % len(choice.marks)
    return 1


@dataclass
class Ring(DrawnRule):
    sources_choose: bool

    def count(self, ends):
        return ends.n_sources

    def draw(self, ends):
        return Draw(choose_next)


@pytest.mark.parametrize("sources_choose", [False, True])
def test_a_rule_sees_a_neurons_number_in_its_population_on_any_thread(sources_choose):
    link = {"source": "b", "target": "b", "in_degree": 1}
    populations = {"a": {"size": 5}, "b": {"size": 30}}
    network = resolve("network", {"populations": populations, "projections": {"p": link}})
    network.projections["p"].rule = Ring(sources_choose)
    found = connections(Simulation(network, seed=0, replicate=0, threads=3), "p")
    np.testing.assert_array_equal(found.source, np.arange(30))
    np.testing.assert_array_equal(found.target, np.roll(np.arange(30), -1 if sources_choose else 1))
