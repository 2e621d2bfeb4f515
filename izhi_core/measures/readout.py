"""A perceptron that tells the values of a stimulus axis apart from the neurons' spike counts.

The runs of one replicate share their random numbers, so they are held out together, and their
labels are shuffled only among themselves.
"""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from izhi_core.errors import IzhiError
from izhi_core.measures.block import STEP, Block
from izhi_core.store.reading import run_dims
from izhi_core.study.conditions.readout import FEWEST_REPLICATES, readout_axis
from izhi_core.study.keys.analysis import Analysis

CORRECT, SHUFFLED = "readout_correct", "readout_shuffled"
FOLDS = 5
_PASSES = 30  # over the training runs, whether or not they can be separated


def held_out_hits(counts: np.ndarray, labellings: np.ndarray) -> np.ndarray:
    """Tell which runs get their own label from a perceptron that was trained on other replicates.

    `counts` is replicate × stimulus × neuron. `labellings` and the result are labelling ×
    replicate × stimulus.
    """
    from sklearn import config_context
    from sklearn.linear_model import Perceptron
    from sklearn.preprocessing import StandardScaler

    hits = np.empty(labellings.shape, bool)
    perceptron = Perceptron(max_iter=_PASSES, tol=None, random_state=0)
    with config_context(assume_finite=True, skip_parameter_validation=True):
        for fold in range(FOLDS):
            held = np.arange(len(counts)) % FOLDS == fold
            train, test = (counts[k].reshape(-1, counts.shape[-1]) for k in (~held, held))
            scaler = StandardScaler().fit(train)
            train, test = _in_span(scaler.transform(train), scaler.transform(test))
            for labels, out in zip(labellings, hits, strict=True):
                guesses = perceptron.fit(train, labels[~held].ravel()).predict(test)
                out[held] = guesses.reshape(-1, counts.shape[1]) == labels[held]
    return hits


def _in_span(train: np.ndarray, test: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Express the runs in a basis of the training runs.

    A perceptron's weights are a sum of training runs. So it learns the same in that basis, at a
    cost that does not grow with the number of neurons.
    """
    if train.shape[1] <= len(train):
        return train, test
    basis = np.linalg.qr(train.T).Q
    return train @ basis, test @ basis


def labellings(replicates: int, stimuli: int, shuffles: int) -> np.ndarray:
    """Give the true labels, and then the shuffled ones."""
    labels = np.tile(np.arange(stimuli), (1 + shuffles, replicates, 1))
    labels[1:] = np.random.default_rng(0).permuted(labels[1:], axis=-1)
    return labels


def readout_variables(spikes: xr.Dataset, settings: Analysis) -> dict[str, xr.Variable]:
    """Train the readouts, and give the two variables that `metrics.zarr` keeps of them.

    They are NaN where a population has too few whole replicates, or a size that the axis changes.
    """
    dims = run_dims(spikes)
    if "replicate" not in dims:
        raise IzhiError("a readout needs several replicates. Do not select one.")
    lengths = {dim: spikes.sizes[dim] for dim in dims if dim != "replicate"}
    replicates, populations = spikes.sizes["replicate"], spikes.sizes["population"]
    axis = readout_axis(str(settings.readout), lengths, replicates)
    labels = labellings(replicates, lengths.pop(axis), settings.readout_shuffles)
    shape = (*lengths.values(), populations)
    correct = np.full((*shape, *labels.shape[1:]), np.nan)
    shuffled = np.full((*shape, settings.readout_shuffles), np.nan)
    for index in np.ndindex(*lengths.values()):
        runs = spikes.isel(dict(zip(lengths, index, strict=True)))
        for p, whole, counts in _counts(runs.transpose("replicate", axis, ...), settings):
            hits = held_out_hits(counts, labels[:, whole])
            correct[*index, p, whole], shuffled[*index, p] = hits[0], hits[1:].mean(axis=(1, 2))
    return {
        CORRECT: xr.Variable(
            (*lengths, "population", "replicate", axis),
            correct,
            {"units": "1", "long_name": "the readout named this run's stimulus", "axis": axis},
        ).transpose(*dims, "population"),
        SHUFFLED: xr.Variable(
            (*lengths, "population", "readout_shuffle"),
            shuffled,
            {"units": "1", "long_name": "accuracy of the readout with shuffled labels"},
        ),
    }


def _counts(runs: xr.Dataset, settings: Analysis) -> Iterator[tuple[int, np.ndarray, np.ndarray]]:
    """Yield each population that can be read, a mask of its whole replicates, and their counts."""
    shape = runs.spike_count.shape
    block = Block(runs.assign({STEP: (runs.spike_count.dims, np.zeros(shape))}), settings)
    for p in range(block.size.shape[1]):
        whole = block.is_valid[:, p].reshape(shape).all(axis=1)
        kept = np.flatnonzero(np.repeat(whole, shape[1]))
        if whole.sum() >= FEWEST_REPLICATES and np.ptp(block.size[kept, p]) == 0:
            counts = np.array([block.counts_of_neurons(run, p) for run in kept.tolist()])
            yield p, whole, counts.reshape(whole.sum(), shape[1], -1)
