"""Lesions take their neurons' spikes, and nothing else."""

from helpers import SMALL, assert_same_spikes

from izhi_core import built, simulate


def test_a_lesion_takes_its_neurons_spikes_and_no_others():
    unconnected = SMALL | {"weight_exc": 0, "weight_inh": 0, "thalamic_gain_exc": 9}
    lesion = {"fraction": 0.25, "start_ms": 100, "stop_ms": 300}
    whole, lesioned = simulate(**unconnected), simulate(**unconnected, silence_exc=lesion)
    chosen = built(**SMALL, silence_exc=lesion).neurons.silenced.values
    assert chosen[:160].sum() == chosen.sum() == 40
    assert built(**SMALL, silence_exc=0.5).neurons.silenced[chosen].all()
    times = whole.spike_time_ms.values
    lost = chosen[whole.spike_neuron] & (times > 100) & (times <= 300)
    assert lost.sum() > 20
    assert_same_spikes(lesioned, whole.isel(spike=~lost))
    assert simulate(**SMALL, silence_exc=0).run_id == simulate(**SMALL).run_id


def test_silencing_a_population_is_cutting_its_weights_for_the_others():
    cut, silenced = simulate(**SMALL, weight_inh=0), simulate(**SMALL, silence_inh=1)
    assert_same_spikes(silenced, cut.isel(spike=cut.spike_neuron.values < 160))
