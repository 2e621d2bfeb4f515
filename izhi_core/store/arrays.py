"""Writing and reading zarr arrays a whole chunk at a time."""

import math
import threading
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from functools import lru_cache
from itertools import product
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from zarr.codecs import BloscCodec, Crc32cCodec, ZstdCodec

from izhi_core.errors import IzhiError
from izhi_core.store.manifest import missing_part, seal
from izhi_core.store.writing import new_folder

STREAM_CHUNK = 2**20
_LARGEST_CHUNK = 2**23  # values; the codecs stop at 2 GB
_KEPT_CHUNKS = 16  # a batch holds neighbouring conditions replicate by replicate
_filtering_warnings = threading.Lock()  # as all threads share one list of filters


@contextmanager
def new_store(
    path: Path, attrs: dict[str, Any], manifest: dict[str, Any], arrays: Iterable[str]
) -> Iterator[zarr.Group]:
    """Build a store beside `path`, and move it there once it has `arrays` and all its chunks."""
    with new_folder(path) as partial:
        yield zarr.create_group(str(partial), attributes=attrs, zarr_format=3)
        with _filtering_warnings, warnings.catch_warnings():
            warnings.filterwarnings("ignore", message="Consolidated metadata")
            zarr.consolidate_metadata(str(partial))
        files = [file.relative_to(partial).as_posix() for file in partial.glob("*/*")]
        lost = missing_part(partial, files, arrays)
        if lost:
            raise IzhiError(f"{partial} lost {lost} while it was written. Run snakemake again.")
        seal(partial, **manifest)


def chunk_shape(wanted: tuple[int, ...]) -> tuple[int, ...]:
    """Give the wanted chunk, or a smaller one if the codecs could not take that."""
    return block_shape(tuple(max(length, 1) for length in wanted), _LARGEST_CHUNK)


def create_array(
    group: zarr.Group,
    name: str,
    dims: tuple[str, ...],
    shape: tuple[int, ...],
    chunks: tuple[int, ...],
    dtype: Any,
    attrs: dict[str, Any] | None = None,
) -> Any:
    """Create an array whose lost chunks read as NaN or −1, and whose changed ones fail a check."""
    kind = np.dtype(dtype).kind
    # Spike times repeat whole, which zstd finds best unshuffled. Other numbers share high bytes.
    # A batch's series hardly compress, so they get the quicker codec.
    is_plain = kind == "O" or name == "spike_time_ms"
    codec = (
        ZstdCodec(level=1)
        if is_plain
        else BloscCodec(cname="lz4" if name == "series" else "zstd", clevel=1, shuffle="shuffle")
    )
    return group.create_array(
        name,
        shape=shape,
        chunks=chunk_shape(chunks),
        dtype=str if kind == "O" else dtype,
        fill_value={"f": np.nan, "i": -1, "O": "", "b": False}[kind],
        compressors=[codec, Crc32cCodec()],
        dimension_names=dims,
        attributes=attrs,
        chunk_key_encoding={"name": "default", "separator": "."},
        config={"write_empty_chunks": True},
    )


class Appender:
    """A one-dimensional array that grows, holding one chunk in memory."""

    def __init__(
        self, group: zarr.Group, name: str, dim: str, dtype: Any, attrs: Any = None
    ) -> None:
        self._create = lambda n: create_array(group, name, (dim,), (0,), (n,), dtype, attrs)
        self._array: Any = None
        self._buffer = np.empty(STREAM_CHUNK, dtype)
        self.length = 0

    def append(self, values: np.ndarray) -> None:
        values = values.ravel()
        while len(values):
            held = self.length % STREAM_CHUNK
            count = min(len(values), STREAM_CHUNK - held)
            self._buffer[held : held + count], values = values[:count], values[count:]
            self.length += count
            if held + count == STREAM_CHUNK:
                self._write(STREAM_CHUNK)

    def close(self) -> None:
        if self.length % STREAM_CHUNK or not self.length:
            self._write(self.length % STREAM_CHUNK)
        if self._array.shape != (self.length,):
            self._array.resize((self.length,))

    def _write(self, count: int) -> None:
        if self._array is None:
            self._array = self._create(count)
        if count:
            if self._array.shape[0] < self.length:  # ahead, as each resizing takes several ms
                ahead = 16 * STREAM_CHUNK if count == STREAM_CHUNK else 0
                self._array.resize((self.length + ahead,))
            self._array[self.length - count : self.length] = self._buffer[:count]


class ChunkReader:
    """Reads spans of a one-dimensional array, keeping the chunks that it read last."""

    def __init__(self, array: Any) -> None:
        self._chunk = lru_cache(_KEPT_CHUNKS)(lambda first: array[first : first + STREAM_CHUNK])

    def pieces(self, start: int, count: int) -> Iterator[np.ndarray]:
        stop = start + count
        while start < stop:
            first = start - start % STREAM_CHUNK
            yield self._chunk(first)[start - first : stop - first]
            start = first + STREAM_CHUNK

    def read(self, start: int, count: int) -> np.ndarray:
        first, *others = self.pieces(start, count)
        return np.concatenate([first, *others]) if others else first


def block_shape(shape: tuple[int, ...], runs: int) -> tuple[int, ...]:
    """Give the shape of a chunk of at most `runs` runs that follow each other in C order."""
    chunk = []
    for length in reversed(shape):
        pieces = math.ceil(length / max(runs, 1))
        chunk.append(math.ceil(length / pieces))
        runs = runs // length
    return tuple(reversed(chunk))


def blocks(shape: tuple[int, ...], chunk: tuple[int, ...]) -> Iterator[tuple[slice, ...]]:
    """Go through the chunks of an array in C order, each as its slices."""
    return product(
        *(
            [slice(start, min(start + size, length)) for start in range(0, length, size)]
            for length, size in zip(shape, chunk, strict=True)
        )
    )
