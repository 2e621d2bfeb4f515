"""The variables of `spikes.zarr`, each declared once."""

from typing import Any, NamedTuple

RUN = "…"  # stands for the swept dimensions and `replicate`


class Variable(NamedTuple):
    """How one variable is stored and described."""

    dims: tuple[str, ...]
    dtype: Any
    units: str
    long_name: str

    @property
    def attrs(self) -> dict[str, str]:
        return {"units": self.units, "long_name": self.long_name}

    def dims_with(self, run_dims: tuple[str, ...]) -> tuple[str, ...]:
        return (*run_dims, *self.dims[1:]) if self.dims[0] == RUN else self.dims


_POPULATIONS = (RUN, "population")
_SERIES = (RUN, "population", "time_ms")
TRACE_DIMS = (RUN, "neuron", "trace_time_ms")

VARIABLES = {
    "run_id": Variable((RUN,), object, "1", "identity of the run"),
    "status": Variable((RUN,), object, "1", "status of the run"),
    "spike_start": Variable((RUN,), "int64", "1", "index of the run's first spike"),
    "spike_count": Variable((RUN,), "int64", "1", "number of spikes in the run"),
    "run_duration_ms": Variable((RUN,), "int64", "ms", "duration of the run"),
    "run_transient_ms": Variable((RUN,), "int64", "ms", "opening time that measures skip"),
    "population_start": Variable(_POPULATIONS, "int64", "1", "number of the first neuron"),
    "population_size": Variable(_POPULATIONS, "int64", "1", "number of neurons"),
    "voltage_variance_mv2": Variable(
        _POPULATIONS, "float64", "mV²", "a neuron's variance of v after the transient, averaged"
    ),
    "population_rate_hz": Variable(_SERIES, "float32", "Hz", "population rate"),
    "mean_voltage_mv": Variable(_SERIES, "float32", "mV", "mean voltage"),
    "spike_time_ms": Variable(("spike",), "float64", "ms", "spike time"),
    "spike_neuron": Variable(("spike",), "int32", "1", "number of the neuron that spiked"),
}

# Only in the stores of studies that need them.
RUN_START = Variable((RUN,), "int64", "ms", "time in the run from which the stored times count")
RUN_CELLS = Variable((RUN,), "int64", "1", "number of neurons with a model. Sources come after")
_COURSE = (RUN, "population", "projection", "weight_time_ms")
_PROJECTIONS = (RUN, "projection")
WEIGHTS = {
    "weight_mean": Variable(_COURSE, "float64", "", "mean size of the weights"),
    "weight_histogram": Variable((*_COURSE, "weight_bin"), "float32", "1", "number of synapses"),
    "weight_min": Variable(_PROJECTIONS, "float64", "", "least size of a weight"),
    "weight_max": Variable(_PROJECTIONS, "float64", "", "greatest size of a weight"),
}
SYNAPSE_SPANS = {
    "synapse_start": Variable(_PROJECTIONS, "int64", "1", "index of the first synapse"),
    "synapse_count": Variable(_PROJECTIONS, "int64", "1", "number of synapses"),
}
SYNAPSES = {
    "synapse_source": Variable(("synapse",), "int32", "1", "source, within its population"),
    "synapse_target": Variable(("synapse",), "int32", "1", "target, within its population"),
    "synapse_weight": Variable(("synapse",), "float64", "", "weight at the end of the run"),
    "synapse_delay_ms": Variable(("synapse",), "float64", "ms", "delay"),
}

_COORDINATES = {
    "replicate": ("1", "replicate"),
    "population": ("1", "population"),
    "time_ms": ("ms", "time at the end of the 1 ms bin"),
    "neuron": ("1", "number of the traced neuron"),
    "trace_time_ms": ("ms", "time"),
    "projection": ("1", "plastic projection"),
    "weight_time_ms": ("ms", "time since the start of the run"),
    "weight_bin": ("1", "middle of the bin, as a share of the way from weight_min to weight_max"),
    "frequency_hz": ("Hz", "frequency"),
    "window_ms": ("ms", "time at the middle of the window"),
}
_UNITS = {"_per_ms": "1/ms", "_ms": "ms", "_hz": "Hz", "_mv": "mV", "_deg": "degree"}


def trace_variable(name: str, units: str) -> Variable:
    """Declare the trace of one of a neuron's variables."""
    return Variable(TRACE_DIMS, "float64", units, "input current" if name == "current" else name)


def coordinate_attrs(name: str) -> dict[str, str]:
    """Give a coordinate's unit and description. A swept parameter has its unit in its name."""
    by_name = next((unit for suffix, unit in _UNITS.items() if name.endswith(suffix)), "1")
    units, long_name = _COORDINATES.get(name, (by_name, name))
    return {"units": units, "long_name": long_name}
