"""The parameters of the preset `izhikevich2003`."""

import pytest
from helpers import SMALL, assert_same_spikes
from scipy import stats

from izhi_core import simulate
from izhi_core.models.presets import Izhikevich2003, resolve


def test_only_per_step_scaling_silences_a_small_step():
    assert simulate(dt_ms=0.1, step_scaling="per_step").spike_count < 100
    assert 7000 < simulate(dt_ms=0.1).spike_count < 10000


STRONG = SMALL | {"weight_scaling": "1/k"}


def test_a_preset_is_its_general_form():
    general = Izhikevich2003(**STRONG).parts() | {"duration_ms": 400}
    preset, spelled_out = simulate(**STRONG), simulate(preset="network", **general)
    assert_same_spikes(preset, spelled_out)
    assert preset.run_id == spelled_out.run_id


@pytest.mark.parametrize(("scaling", "factor"), [("none", 1), ("1/K", 4), ("1/sqrt(K)", 2)])
def test_weights_scale_with_the_inputs(scaling, factor):
    for inputs in ({"n_neurons": 250}, {"in_degree": 250}, {"connection_probability": 0.25}):
        network = resolve("izhikevich2003", inputs | {"weight_scaling": scaling})
        assert network.projections["ei"].weight.uniform == (0, 0.5 * factor)


def test_cutting_a_pathway_hides_its_source_from_its_target():
    def own_spikes(population, **parameters):
        return simulate(**STRONG, **parameters).sel(population=population).izhi.spikes()

    assert own_spikes("excitatory", strength_ie=0).equals(
        own_spikes("excitatory", strength_ie=0, drive_inh=5)
    )
    assert own_spikes("inhibitory", strength_ei=0).equals(
        own_spikes("inhibitory", strength_ei=0, drive_exc=5)
    )
    assert not own_spikes("excitatory", strength_ee=0).equals(own_spikes("excitatory"))
    assert not own_spikes("inhibitory", strength_ii=0).equals(own_spikes("inhibitory"))


def test_pure_uncoupled_cells_are_rs_and_fs():
    alone = {"weight_exc": 0, "weight_inh": 0, "thalamic_gain_exc": 0, "thalamic_gain_inh": 0}
    spikes = simulate(**SMALL, **alone, cells="pure", drive_exc=10, drive_inh=6).izhi.spikes()
    for neuron, cell_type, current in ((5, "RS", 10), (199, "FS", 6)):
        single = simulate(preset="cell", cell_type=cell_type, current=current, duration_ms=400)
        assert (
            spikes.time_ms[spikes.neuron == neuron].tolist() == single.spike_time_ms.values.tolist()
        )


def test_starting_voltages_can_be_spread():
    v0 = simulate(**SMALL, v0_spread_mv=10, record_neurons=range(200)).trace_v[:, 0]
    assert stats.kstest(v0, stats.uniform(-75, 20).cdf).pvalue > 0.001
