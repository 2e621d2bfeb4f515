"""Measures and regimes over pairs of axes, with the other axes at their baseline."""

from typing import Any

import numpy as np
from matplotlib.cm import ScalarMappable
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.patches import Patch

from izhi_core.figures.curves import IN_DOUBT
from izhi_core.figures.style import evenly, footnote, panels, plain_log_ticks, short, themed
from izhi_core.inference.claims.ranking import focus
from izhi_core.inference.evidence import summary
from izhi_core.inference.limits import in_doubt
from izhi_core.inference.rhythms import has_rhythms, rhythms
from izhi_core.inference.sweep import Index, Sweep
from izhi_core.inference.wording import context
from izhi_core.measures.synchrony import REGIMES

_REGIME_COLOURS = ("#444444", "#009E73", "#56B4E9", "#F0E442", "#CC79A7", "#DDDDDD")
_MOST_CELLS = 200


def _plane(sweep: Sweep, pair: tuple[str, ...]) -> Index:
    """Give the index of the shown population over a pair of axes, in the findings' window."""
    return (sweep.populations.index(sweep.shown), *sweep.section(*pair, at=focus(sweep).at)[1:])


def _draw_map(
    panel: Any, sweep: Sweep, values: np.ndarray, pair: tuple[str, ...], **style: Any
) -> None:
    """Draw `values`, which has the pair's first axis along x. A lone axis gives a strip."""
    kept = [evenly(length, _MOST_CELLS) for length in values.shape]
    values = values[np.ix_(*kept)].T
    rows, columns = values.shape
    panel.set_facecolor("0.87")  # shows through NaN
    panel.pcolormesh(values, rasterized=values.size > 400, **style)
    if "norm" in style and rows <= 8 and columns <= 6:
        for (row, column), value in np.ndenumerate(values):
            is_light = not style["norm"](value) < 0.55
            text = "NaN" if np.isnan(value) else f"{float(f'{value:.3g}'):g}"
            ink = "black" if is_light else "white"
            panel.text(column + 0.5, row + 0.5, text, ha="center", va="center", size=7, color=ink)
    panel.set_yticks([])
    for axis, indices, side in zip(pair, kept, (panel.xaxis, panel.yaxis), strict=False):
        ticks = evenly(len(indices), 12)
        names = [short(sweep.labels[axis][indices[k]], 30) for k in ticks]
        slant = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
        is_crowded = side is panel.xaxis and sum(map(len, names)) > 20
        side.set_ticks(np.add(ticks, 0.5), names, **(slant if is_crowded else {}))
        side.set_label_text(short(axis, 32))
    panel.set_title(context(sweep, focus(sweep), *pair).strip(), size=8)
    panel.tick_params(length=0)
    panel.spines[:].set_visible(False)


def _mark(panel: Any, holds: np.ndarray, marker: str, offset: float) -> None:
    """Put a small mark in each cell of a map where `holds` is true."""
    holds = holds[np.ix_(*(evenly(length, _MOST_CELLS) for length in holds.shape))]
    size = min(3.5, 60 / max(holds.shape))
    panel.plot(
        *np.add(np.nonzero(holds), offset), marker, ms=size, mfc="white", mec="0.2", mew=size / 8
    )


@themed
def heat_maps(sweep: Sweep, measure: str) -> Figure:
    """Draw a measure's mean over each pair of axes, on one colour scale."""
    means, is_in_doubt = summary(sweep, measure).mean, in_doubt(sweep, measure)
    maps = {pair: means[_plane(sweep, pair)] for pair in sweep.pairs}
    known = np.concatenate([each[np.isfinite(each)] for each in maps.values()])
    low, high = (known.min(), known.max()) if len(known) else (0, 1)
    # A few runaway conditions would otherwise leave all others in one colour.
    norm = (LogNorm if 0 < 20 * low < high else Normalize)(low, high)
    figure, axes = panels(len(maps), columns=4, size=(3.0, 2.4) if len(maps) > 1 else (5, 3.8))
    for panel, (pair, values) in zip(axes, maps.items(), strict=True):
        _draw_map(panel, sweep, values, pair, cmap="viridis", norm=norm)
        _mark(panel, is_in_doubt[_plane(sweep, pair)], "o", offset=0.85)
    if any(is_in_doubt[_plane(sweep, pair)].any() for pair in maps):
        footnote(figure, f"white dot: {IN_DOUBT}")
    scale = ScalarMappable(norm, "viridis")
    bar = figure.colorbar(scale, ax=axes, aspect=30, pad=0.02, fraction=0.04)
    whose = "" if sweep.shown == sweep.whole else f", {short(sweep.shown)}"
    bar.set_label(sweep.title(measure) + whose)
    if isinstance(norm, LogNorm):
        plain_log_ticks(bar.ax.yaxis)
    return figure


@themed
def regime_maps(sweep: Sweep) -> Figure:
    """Draw the commonest regime among the replicates over each pair of axes."""
    labels = sweep.values("regime")
    codes = np.stack([(labels == name).sum(axis=-1) for name in REGIMES]).argmax(axis=0)
    beats = np.array([name.startswith("asynchronous") for name in REGIMES])[codes]
    beats &= has_rhythms(sweep) and np.isfinite(rhythms(sweep).strongest_hz)
    pairs: list[Any] = sweep.pairs or [(axis,) for axis in sweep.swept]
    figure, axes = panels(len(pairs), columns=4, size=(3.0, 2.4) if len(pairs) > 1 else (6, 3))
    for panel, pair in zip(axes, pairs, strict=True):
        values = codes[_plane(sweep, pair)]
        style = {"cmap": ListedColormap(_REGIME_COLOURS), "vmin": -0.5, "vmax": len(REGIMES) - 0.5}
        edges = {"edgecolors": "white", "linewidth": 0.8} if values.size <= 400 else {}
        _draw_map(panel, sweep, values.reshape(len(values), -1), pair, **style, **edges)
        _mark(panel, beats[_plane(sweep, pair)].reshape(len(values), -1), "D", offset=0.5)
    if any(beats[_plane(sweep, pair)].any() for pair in pairs):
        footnote(figure, "diamond: asynchronous, but with a clear rhythm")
    present = sorted(
        {code for pair in pairs for code in codes[_plane(sweep, pair)].ravel().tolist()}
    )
    patches = [Patch(color=_REGIME_COLOURS[k], label=REGIMES[k]) for k in present]
    figure.legend(handles=patches, loc="outside upper center", ncols=3)
    return figure
