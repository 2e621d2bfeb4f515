"""Small rasters and traces of many runs, for the page to draw axes around."""

import base64
import io
import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any

import numpy as np
import xarray as xr
from PIL import Image, ImageColor

from izhi_core.figures.activity import after_origin, shown_time
from izhi_core.figures.gallery import Results
from izhi_core.figures.style import population_colours
from izhi_core.store.reading import read_pieces

Run = tuple[int, ...]  # an index on each axis, then a replicate

_MOST_DOTS = 16_000
_LARGE, _SMALL = (480, 200), (240, 100)  # pixels
_BYTES_FOR_LARGE = 6000


def encoded(values: np.ndarray | bytes) -> str:
    """Write bytes, or an array's, as base64."""
    return base64.b64encode(values if isinstance(values, bytes) else values.tobytes()).decode()


def pictures(results: Results, runs: list[Run], bytes_each: float) -> list[dict[str, Any]]:
    """Make a picture of each run. A raster shows only some neurons if it would be too large."""
    if not runs:
        return []
    spikes, dims = results.spikes.isel(results.sweep.fixed), (*results.sweep.axes, "replicate")

    def of_runs(name: str) -> np.ndarray:
        """Read one variable of the wanted runs."""
        return spikes[name].variable.compute().transpose(*dims, ...).values[*np.array(runs).T]

    windows = [shown_time(results.window_ms, float(each)) for each in of_runs("run_duration_ms")]
    size = _LARGE if bytes_each >= _BYTES_FOR_LARGE else _SMALL
    found: list[dict[str, Any]] = [{"window": window} for window in windows]
    for k, origin_ms in enumerate(of_runs("run_start_ms") if "run_start_ms" in spikes else ()):
        found[k]["after"] = after_origin(origin_ms)
    for k, voltage in _voltages(spikes, dims, runs) if results.only_cells else ():
        found[k]["line"] = _line(*voltage, windows[k], size[0])
    if results.only_cells and "trace_v" in spikes:
        return found
    first, sizes = of_runs("population_start"), of_runs("population_size")
    counts, spans = of_runs("spike_count"), np.diff(windows)[:, 0]
    # A dot takes up to two bytes of the page.
    dots = min(_MOST_DOTS, max((bytes_each - 3 * size[0]) / 2, 100))
    colours = ["#ffffff", *population_colours(results.sweep.populations).values()]
    palette = [part for colour in colours[:256] for part in ImageColor.getrgb(colour)]
    every = (counts * spans / of_runs("run_duration_ms") // dots).astype(int) + 1
    rasters = [
        _Raster(windows[k], first[k], sizes[k], int(every[k]), size) for k in range(len(runs))
    ]
    for piece in read_pieces(spikes, of_runs("spike_start"), counts):
        for k, start, stop in piece.spans.tolist():
            rasters[k].add(piece.time_ms[start:stop], piece.neuron[start:stop])
    # A cell keeps its voltage in place of the rate.
    return [raster.picture(palette) | each for each, raster in zip(found, rasters, strict=True)]


class _Raster:
    """A small image of one run's spikes, which are added piece by piece."""

    def __init__(
        self,
        window: tuple[float, float],
        first: np.ndarray,
        sizes: np.ndarray,
        every: int,
        size: tuple[int, int],
    ) -> None:
        self._window, self._first, self._sizes = window, first, sizes
        self._n = max(int((first + sizes).max()), 1)
        self._every = min(every, max(self._n // 10, 1))
        self._width, self._height = size
        self._rows = min(self._n, self._height)
        self._pixels = np.zeros((self._rows, self._width), np.uint8)
        self._counts = np.zeros(min(self._width, math.ceil(window[1] - window[0])))

    def add(self, time_ms: np.ndarray, neuron: np.ndarray) -> None:
        start, stop = self._window
        inside = slice(*np.searchsorted(time_ms, self._window, "right"))
        share, neuron = (time_ms[inside] - start) / (stop - start) * (1 - 1e-9), neuron[inside]
        # Bins of whole ms, or they would hold different numbers of steps.
        width = math.ceil((stop - start) / len(self._counts))
        bins = (share * (stop - start) / width).astype(int)
        cells = max(self._sizes[-1], 1)  # sources of spikes come after them
        counts = np.bincount(bins[neuron < cells], minlength=len(self._counts))
        self._counts += counts * 1000 / width / cells
        kept = neuron % self._every == 0
        share, neuron = share[kept], neuron[kept].astype(np.int64)
        colour = np.zeros(len(neuron), np.uint8)
        for p in reversed(range(len(self._first))):  # `all` is last, and so the fallback
            colour[(neuron >= self._first[p]) & (neuron < self._first[p] + self._sizes[p])] = (
                p % 255 + 1
            )
        self._pixels[neuron * self._rows // self._n, (share * self._width).astype(int)] = colour

    def picture(self, palette: list[int]) -> dict[str, Any]:
        image = Image.fromarray(self._pixels[::-1].repeat(min(self._height // self._rows, 20), 0))
        image.putpalette(palette)
        buffer = io.BytesIO()
        image.save(buffer, "png", compress_level=4)
        start, stop = self._window
        width = math.ceil((stop - start) / len(self._counts))
        rate = self._counts[: max(int((stop - start) // width), 1)]
        return {
            "raster": encoded(buffer.getvalue()),
            "neurons": self._n,
            "every": self._every,
            "line": _packed(
                rate, min(len(rate) * width / (stop - start), 1), f"Hz, in {width} ms", 0
            ),
        }


def _packed(values: np.ndarray, reach: float, title: str, low: float) -> dict[str, Any]:
    """Pack evenly spaced values, which cover the share `reach` of the window, into 256 levels."""
    high = float(values.max())
    levels = np.rint((values - low) * (255 / (high - low) if high > low else 0)).astype(np.uint8)
    return {"levels": encoded(levels), "range": [low, high], "reach": reach, "title": title}


def _line(
    time_ms: np.ndarray, v: np.ndarray, title: str, window: tuple[float, float], width: int
) -> dict[str, Any] | None:
    """Pack a voltage. Each column keeps its lowest and highest value, so that no spike is lost."""
    kept = np.isfinite(v) & (time_ms >= window[0]) & (time_ms <= window[1])
    if kept.sum() < 2:
        return None
    reach, v = (
        float((time_ms[kept][-1] - window[0]) / (window[1] - window[0])),
        v[kept].astype(float),
    )
    if len(v) > 2 * width:
        edges = np.linspace(0, len(v), width, endpoint=False).astype(int)
        low, high = np.minimum.reduceat(v, edges), np.maximum.reduceat(v, edges)
        falls = v[np.append(edges[1:], len(v)) - 1] < v[edges]
        v = np.where(falls, [high, low], [low, high]).T.ravel()
    return _packed(v, reach, title, float(v.min()))


def _voltages(
    spikes: xr.Dataset, dims: tuple[str, ...], runs: list[Run]
) -> Iterator[tuple[int, tuple[np.ndarray, np.ndarray, str]]]:
    """Yield each cell's trace if it was recorded, else its voltage at each ms."""
    left = set(range(len(runs)))
    for name, time, one in (
        ("trace_v", "trace_time_ms", {"neuron": 0}),
        ("mean_voltage_mv", "time_ms", {"population": -1}),
    ):
        if name not in spikes:
            continue
        variable, time_ms = spikes[name].variable, spikes[time].values
        chunks = np.array([variable.encoding["preferred_chunks"][dim] for dim in dims])

        def corner(k: int, chunks: np.ndarray = chunks) -> tuple[int, ...]:
            return tuple((runs[k] // chunks * chunks).tolist())

        # A chunk holds many runs, and is read once for them all.
        for start, members in groupby(sorted(left, key=corner), corner):
            block = dict(zip(dims, map(slice, start, start + chunks), strict=True))
            values = variable.isel(block | one).compute().transpose(*dims, time).values
            for k in members:
                v = values[tuple(np.subtract(runs[k], start))]
                if np.isfinite(v).any():
                    left.remove(k)
                    title = (
                        "v at each ms" if time == "time_ms" else f"v ({variable.attrs['units']})"
                    )
                    yield k, (time_ms, v, title)
