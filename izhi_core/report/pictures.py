"""Small rasters and traces of many runs, for the page to draw axes around."""

import base64
import io
import math
from collections.abc import Iterator
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from PIL import Image, ImageColor

from izhi_core.figures.activity import after_origin, shown_time
from izhi_core.figures.gallery import Results
from izhi_core.figures.style import population_colours
from izhi_core.store.reading import read_pieces

Run = tuple[int, ...]  # an index on each axis, then a replicate


class _Size(NamedTuple):
    """This is the size of an image, in pixels."""

    width: int
    height: int


class _Voltage(NamedTuple):
    """This is one cell's voltage over time, with the title of its axis."""

    time_ms: np.ndarray
    v: np.ndarray
    title: str


_FEWEST_DOTS, _MOST_DOTS = 100, 16_000
_TALLEST_ROW = 20  # pixels, for the spikes of one neuron
_LARGE, _SMALL = _Size(480, 200), _Size(240, 100)
_BYTES_FOR_LARGE = 6000


def encoded(values: np.ndarray | bytes) -> str:
    """Write bytes, or an array's, as base64."""
    return base64.b64encode(values if isinstance(values, bytes) else values.tobytes()).decode()


def pictures(results: Results, runs: list[Run], bytes_each: float) -> list[dict[str, Any]]:
    """Make a picture of each run, which may take about `bytes_each` of the page.

    A picture has its `window` of time, a `raster`, and a `line`. The line is a network's rate, or a
    single cell's voltage. If the cells have recorded traces, there are no rasters.
    """
    if not runs:
        return []
    spikes = results.spikes.isel(results.sweep.fixed)
    dims = (*results.sweep.axes, "replicate")

    def of_runs(name: str) -> np.ndarray:
        """Read one variable of the wanted runs."""
        return spikes[name].variable.compute().transpose(*dims, ...).values[*np.array(runs).T]

    durations_ms = of_runs("run_duration_ms")
    windows = [shown_time(results.window_ms, float(each)) for each in durations_ms]
    size = _LARGE if bytes_each >= _BYTES_FOR_LARGE else _SMALL
    found: list[dict[str, Any]] = [{"window": window} for window in windows]
    if "run_start_ms" in spikes:
        for k, origin_ms in enumerate(of_runs("run_start_ms")):
            found[k]["after"] = after_origin(origin_ms)
    if results.only_cells:
        for k, voltage in _voltages(spikes, dims, runs):
            found[k]["line"] = _voltage_line(voltage, windows[k], size.width)
        if "trace_v" in spikes:
            return found

    first, sizes = of_runs("population_start"), of_runs("population_size")
    counts = of_runs("spike_count")
    spikes_in_window = counts * np.diff(windows)[:, 0] / durations_ms
    every = (spikes_in_window // _room_for_dots(bytes_each, size)).astype(int) + 1
    rasters = [
        _Raster(windows[k], first[k], sizes[k], int(every[k]), size) for k in range(len(runs))
    ]
    for piece in read_pieces(spikes, of_runs("spike_start"), counts):
        for k, start, stop in piece.spans.tolist():
            rasters[k].add(piece.time_ms[start:stop], piece.neuron[start:stop])
    palette = _palette(results.sweep.populations)
    # A cell's voltage is in `found` already, and takes the place of the rate as its line.
    return [raster.picture(palette) | each for each, raster in zip(found, rasters, strict=True)]


def _room_for_dots(bytes_each: float, size: _Size) -> float:
    """Say how many spikes a raster may show. Each takes up to two of the bytes that are left."""
    bytes_left = bytes_each - 3 * size.width
    return min(_MOST_DOTS, max(bytes_left / 2, _FEWEST_DOTS))


def _palette(populations: list[str]) -> list[int]:
    """List the red, green and blue of the background, and then those of each population."""
    colours = ["#ffffff", *population_colours(populations).values()]
    return [part for colour in colours[:256] for part in ImageColor.getrgb(colour)]


class _Raster:
    """This is a small image of one run's spikes, with their rate. They are added piece by piece.

    Args:
        window: The start and the end of the time that is shown, in ms.
        first: The number of each population's first neuron. The last population is `all`.
        sizes: The number of neurons in each population.
        every: Only one neuron in this many gets dots, unless that would leave fewer than ten.
        size: The largest size of the image.
    """

    def __init__(
        self,
        window: tuple[float, float],
        first: np.ndarray,
        sizes: np.ndarray,
        every: int,
        size: _Size,
    ) -> None:
        self._window, self._first, self._sizes, self._size = window, first, sizes, size
        self._span_ms = window[1] - window[0]
        self._n_neurons = max(int((first + sizes).max()), 1)
        self._every = min(every, max(self._n_neurons // 10, 1))
        self._n_rows = min(self._n_neurons, size.height)
        self._pixels = np.zeros((self._n_rows, size.width), np.uint8)  # indices into the palette
        self._rate_hz = np.zeros(min(size.width, math.ceil(self._span_ms)))
        # Bins are whole ms, or they would hold different numbers of steps.
        self._bin_ms = math.ceil(self._span_ms / len(self._rate_hz))

    def add(self, time_ms: np.ndarray, neuron: np.ndarray) -> None:
        """Add some of the run's spikes, which are in the order of time."""
        inside = slice(*np.searchsorted(time_ms, self._window, "right"))
        # A spike's position runs from 0 to just below 1, so that the last stays in the image.
        position = (time_ms[inside] - self._window[0]) / self._span_ms * (1 - 1e-9)
        self._add_to_rate(position, neuron[inside])
        self._add_dots(position, neuron[inside])

    def _add_to_rate(self, position: np.ndarray, neuron: np.ndarray) -> None:
        bins = (position * self._span_ms / self._bin_ms).astype(int)
        n_cells = max(self._sizes[-1], 1)  # sources of spikes come after them, and do not count
        counts = np.bincount(bins[neuron < n_cells], minlength=len(self._rate_hz))
        self._rate_hz += counts * 1000 / self._bin_ms / n_cells

    def _add_dots(self, position: np.ndarray, neuron: np.ndarray) -> None:
        is_shown = neuron % self._every == 0
        position, neuron = position[is_shown], neuron[is_shown].astype(np.int64)
        colour = np.zeros(len(neuron), np.uint8)
        for p in reversed(range(len(self._first))):  # `all` is painted first, and so painted over
            is_member = (neuron >= self._first[p]) & (neuron < self._first[p] + self._sizes[p])
            colour[is_member] = p % 255 + 1
        row = neuron * self._n_rows // self._n_neurons
        column = (position * self._size.width).astype(int)
        self._pixels[row, column] = colour

    def picture(self, palette: list[int]) -> dict[str, Any]:
        """Pack the image as a PNG, with neuron 0 at the bottom, and the rate as a line."""
        row_height = min(self._size.height // self._n_rows, _TALLEST_ROW)
        image = Image.fromarray(self._pixels[::-1].repeat(row_height, axis=0))
        image.putpalette(palette)
        buffer = io.BytesIO()
        image.save(buffer, "png", compress_level=4)
        n_whole_bins = max(int(self._span_ms // self._bin_ms), 1)
        rate_hz = self._rate_hz[:n_whole_bins]
        reach = min(len(rate_hz) * self._bin_ms / self._span_ms, 1)
        return {
            "raster": encoded(buffer.getvalue()),
            "neurons": self._n_neurons,
            "every": self._every,
            "line": _packed(rate_hz, reach, f"Hz, in {self._bin_ms} ms", low=0),
        }


def _packed(values: np.ndarray, reach: float, title: str, low: float) -> dict[str, Any]:
    """Pack evenly spaced values, which cover the share `reach` of the window, into 256 levels."""
    high = float(values.max())
    levels = np.rint((values - low) * (255 / (high - low) if high > low else 0)).astype(np.uint8)
    return {"levels": encoded(levels), "range": [low, high], "reach": reach, "title": title}


def _voltage_line(
    voltage: _Voltage, window: tuple[float, float], width: int
) -> dict[str, Any] | None:
    """Pack a voltage. Each column keeps its lowest and highest value, so that no spike is lost."""
    time_ms, v, title = voltage
    kept = np.isfinite(v) & (time_ms >= window[0]) & (time_ms <= window[1])
    if kept.sum() < 2:
        return None
    reach = float((time_ms[kept][-1] - window[0]) / (window[1] - window[0]))
    v = v[kept].astype(float)
    if len(v) > 2 * width:
        edges = np.linspace(0, len(v), width, endpoint=False).astype(int)
        low, high = np.minimum.reduceat(v, edges), np.maximum.reduceat(v, edges)
        # In a column where v ends lower than it starts, the highest value comes first.
        falls = v[np.append(edges[1:], len(v)) - 1] < v[edges]
        v = np.where(falls, [high, low], [low, high]).T.ravel()
    return _packed(v, reach, title, float(v.min()))


def _voltages(
    spikes: xr.Dataset, dims: tuple[str, ...], runs: list[Run]
) -> Iterator[tuple[int, _Voltage]]:
    """Yield each run's place in `runs`, with its recorded trace or else its voltage at each ms."""
    left = set(range(len(runs)))
    for name, time, the_cell in (
        ("trace_v", "trace_time_ms", {"neuron": 0}),
        ("mean_voltage_mv", "time_ms", {"population": -1}),
    ):
        if name not in spikes:
            continue
        variable, time_ms = spikes[name].variable, spikes[time].values
        title = "v at each ms" if time == "time_ms" else f"v ({variable.attrs['units']})"
        chunks = np.array([variable.encoding["preferred_chunks"][dim] for dim in dims])

        def corner(k: int, chunks: np.ndarray = chunks) -> tuple[int, ...]:
            """Give the index at which the stored chunk with run k starts."""
            return tuple((runs[k] // chunks * chunks).tolist())

        # A chunk holds many runs, and is read once for them all.
        for start, members in groupby(sorted(left, key=corner), corner):
            block = dict(zip(dims, map(slice, start, start + chunks), strict=True))
            values = variable.isel(block | the_cell).compute().transpose(*dims, time).values
            for k in members:
                v = values[tuple(np.subtract(runs[k], start))]
                if np.isfinite(v).any():
                    left.remove(k)
                    yield k, _Voltage(time_ms, v, title)
