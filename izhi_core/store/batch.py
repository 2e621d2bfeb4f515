"""A batch of finished runs: flat arrays, and a record for each run that says where its part is."""

import json
import math
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import pairwise
from operator import add
from pathlib import Path
from typing import Any

import numpy as np
import zarr

from izhi_core.store.arrays import Appender, ChunkReader, new_store
from izhi_core.store.manifest import condemn, condemn_if_damaged
from izhi_core.store.opening import open_group
from izhi_core.store.runs import Record, Shape, StoredRun, StoredRuns
from izhi_core.store.variables import VARIABLES
from izhi_core.version import FORMAT_VERSION

SPIKE_VARIABLES = ("spike_time_ms", "spike_neuron")
_DTYPES = {name: VARIABLES[name].dtype for name in SPIKE_VARIABLES} | {
    "series": "float32",
    "traces": "float64",
}
_OF_LEARNING = {"weights": "float64", "synapses": "float64"}  # absent where no run has any
_PARTS = ("series", "traces", *_OF_LEARNING)  # named alike in `Shape` and `StoredRun`


class BatchWriter:
    """Writes runs into a batch. Give it a run's spikes as they come, and then the run."""

    def __init__(self, group: zarr.Group) -> None:
        dtypes = _DTYPES | _OF_LEARNING
        self.arrays = {name: Appender(group, name, name, dtype) for name, dtype in dtypes.items()}
        self.records: list[Record] = []

    def add_spikes(self, time_ms: np.ndarray, neuron: np.ndarray) -> None:
        self.arrays["spike_time_ms"].append(time_ms)
        self.arrays["spike_neuron"].append(neuron)

    def add_run(self, run: StoredRun) -> None:
        for name in _PARTS:
            self.arrays[name].append(getattr(run, name))
        self.records.append(run.record)

    def add_runs(self, runs: StoredRuns) -> None:
        for name in _PARTS[:-1]:
            self.arrays[name].append(getattr(runs, name))
        self.records += runs.records


@contextmanager
def write_batch(path: Path, code: str | None) -> Iterator[BatchWriter]:
    """Write a batch of the runs that the simulator with the digest `code` gives."""
    run_ids: list[str] = []
    attrs = {"format_version": FORMAT_VERSION}
    manifest = {"run_ids": run_ids, "code": code, "made": datetime.now(UTC).isoformat()}
    with new_store(path, attrs, manifest, [*_DTYPES, "records"]) as group:
        writer = BatchWriter(group)
        yield writer
        for name, array in writer.arrays.items():
            if array.length or name in _DTYPES:
                array.close()
        run_ids += [record.run_id for record in writer.records]
        shapes = [None, *(record.shape for record in writer.records)]
        rows = [  # a shape that repeats the one before it is left out
            (*record[:-1], None if record.shape == before else record.shape.to_json())
            for record, before in zip(writer.records, shapes, strict=False)
        ]
        packed = np.frombuffer(zlib.compress(json.dumps(rows).encode(), 1), np.uint8)
        records = Appender(group, "records", "records", np.int8)
        records.append(packed.view(np.int8))
        records.close()


class BatchReader:
    """Reads runs from a batch. If that fails because the batch is damaged, it is marked so."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.records: dict[str, Record] = {}
        self._places: dict[str, int] = {}
        self._starts = [[0] * (1 + len(_PARTS))]  # of each run's spikes and parts, then their ends
        self._readers: dict[str, ChunkReader] = {}
        with self._checked():
            self._group = open_group(path)
            rows = json.loads(zlib.decompress(np.asarray(self._group["records"]).tobytes()))
        shape: Any = None
        lengths = []
        for place, (*fields, shape_fields) in enumerate(rows):
            if shape_fields:
                shape = Shape.from_json(shape_fields)
                lengths = [math.prod(getattr(shape, name)) for name in _PARTS]
            record = Record(*fields, shape)  # type: ignore[call-arg]
            self.records[record.run_id], self._places[record.run_id] = record, place
            self._starts.append(list(map(add, self._starts[-1], [record.spike_count, *lengths])))
        ends = self._starts[-1]
        for name, length in zip((*SPIKE_VARIABLES, *_PARTS), (ends[0], *ends), strict=True):
            if length or name in _DTYPES:
                with self._checked():
                    found = getattr(self._group.get(name), "shape", None)
                if found != (length,):
                    condemn(path, f"has lost part of {name}")

    def stretches(self, run_ids: list[str]) -> Iterator[list[str]]:
        """Cut the runs into stretches that lie here in turn with one shape, to be read at once."""
        stretch = run_ids[:1]
        for before, run_id in pairwise(run_ids):
            follows = self._places[run_id] == self._places[before] + 1
            if not (follows and self.records[run_id].shape is self.records[before].shape):
                yield stretch
                stretch = []
            stretch.append(run_id)
        yield stretch

    def runs(self, stretch: list[str]) -> StoredRuns:
        records = [self.records[run_id] for run_id in stretch]
        return StoredRuns(records, *(self.part(stretch, name) for name in _PARTS[:-1]))

    def part(self, stretch: list[str], name: str) -> np.ndarray:
        """Read one of the runs' arrays, with a first axis over the runs."""
        start = self._starts[self._places[stretch[0]]][1 + _PARTS.index(name)]
        return self._read(
            name, start, (len(stretch), *getattr(self.records[stretch[0]].shape, name))
        )

    def spikes(self, stretch: list[str], name: str) -> Iterator[np.ndarray]:
        """Read one of `SPIKE_VARIABLES`, in pieces."""
        first = self._places[stretch[0]]
        start, stop = self._starts[first][0], self._starts[first + len(stretch)][0]
        with self._checked():
            yield from self._reader(name).pieces(start, stop - start)

    def release(self, *names: str) -> None:
        """Drop these arrays' chunks from memory."""
        for name in names:
            self._readers.pop(name, None)

    def _reader(self, name: str) -> ChunkReader:
        if name not in self._readers:
            self._readers[name] = ChunkReader(self._group[name])
        return self._readers[name]

    def _read(self, name: str, start: int, shape: tuple[int, ...]) -> np.ndarray:
        if not all(shape):
            return np.empty(shape)
        with self._checked():
            return self._reader(name).read(start, math.prod(shape)).reshape(shape)

    @contextmanager
    def _checked(self) -> Iterator[None]:
        try:
            yield
        except Exception:
            condemn_if_damaged(self.path)
            raise
