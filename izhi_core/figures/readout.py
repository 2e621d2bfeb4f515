"""A readout's accuracy against chance, and its changes."""

from typing import Any

import numpy as np
from matplotlib.figure import Figure

from izhi_core.figures.style import (
    evenly,
    footnote,
    panels,
    population_colours,
    short,
    themed,
    wrapped,
)
from izhi_core.inference import readout
from izhi_core.inference.criteria import ALPHA
from izhi_core.inference.sweep import Sweep

CAPTION = "How often a perceptron names the stimulus of a held-out run from its spike counts."
_MOST_ROWS, _MOST_AXES = 24, 3


@themed
def readout_figure(sweep: Sweep) -> Figure:
    """Draw a row for each condition of the other axes, and a panel of changes for each axis."""
    found, axes = readout.accuracy(sweep), readout.other_axes(sweep)
    shape, colours = found.mean.shape[1:], population_colours(sweep.populations)
    count = int(np.prod(shape))
    rows, compared = evenly(count, _MOST_ROWS), axes[:_MOST_AXES]
    height = 1.1 + len(rows) * (0.16 + 0.08 * len(colours))
    figure, (first, *others) = panels(1 + len(compared), columns=4, size=(4.2, height))
    offsets = 0.66 * (np.arange(len(colours)) - (len(colours) - 1) / 2) / len(colours)
    heights = np.arange(len(rows)) + offsets[:, None]

    def shown(values: np.ndarray) -> np.ndarray:
        return values.reshape(len(colours), -1)[:, rows]

    def draw(panel: Any, estimate: Any, p_values: np.ndarray) -> list[Any]:
        middle, low, high = (100 * shown(x) for x in (estimate.mean, estimate.low, estimate.high))
        is_clear, marks = shown(p_values) < ALPHA, []
        for p, colour in enumerate(colours.values()):
            panel.hlines(heights[p], low[p], high[p], color=colour, lw=1.2)
            panel.plot(middle[p], heights[p], "o", ms=4, color=colour, mfc="white")
            marks += panel.plot(
                middle[p, is_clear[p]], heights[p, is_clear[p]], "o", ms=4, c=colour
            )
        panel.set(ylim=(len(rows) - 0.5, -0.5), yticks=range(len(rows)), yticklabels=[])
        return marks

    chance = 100 * readout.chance(sweep)
    reach = 100 * shown(found.shuffled_high).ravel() - chance
    band = first.barh(heights.ravel(), reach, 0.66 / len(colours), chance, color="0.87", lw=0)
    line = first.axvline(chance, color="0.5", lw=0.8, ls="--")
    marks = draw(first, found, found.p_adjusted)
    places = [dict(zip(sweep.axes, np.unravel_index(k, shape), strict=True)) for k in rows]
    names = [", ".join(short(sweep.name(a, int(at[a])), 44) for a in axes) for at in places]
    first.set_yticks(range(len(rows)), [wrapped(name, 46) for name in names])
    stimulus = short(readout.stimulus_axis(sweep), 36)
    first.set(xlim=(-2, 102), xlabel=f"accuracy for {stimulus}\n(% of held-out runs)")
    for panel, axis in zip(others, compared, strict=True):
        panel.axvline(0, color="0.5", lw=0.8)
        draw(panel, *readout.change(sweep, axis))
        against = short(sweep.name(axis, sweep.baseline[axis]), 44)
        panel.set_xlabel(wrapped(f"change from {against}", 44) + "\n(percentage points)")
    note = "95% intervals; filled where p < 0.05, corrected for the number of conditions"
    left_out = f"{len(rows)} of {count:,} conditions; readout.csv has all"
    footnote(figure, note, left_out if len(rows) < count else "")
    figure.legend(
        [*marks, line, band],
        [*map(short, colours), "chance", "95% of shuffles stay below"],
        loc="outside upper right",
        ncols=5 if compared else 3,
        fontsize=8,
    )
    return figure
