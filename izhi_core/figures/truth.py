"""The truth table of a circuit of threshold units."""

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle

from izhi_core.figures.style import PALETTE, panels, short, themed
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.truth_tables import inputs

CAPTION = (
    "The truth table: 1 where a unit fires at every tick after the transient, 0 where at none."
)


@themed
def truth_figure(sweep: Sweep, table: np.ndarray) -> Figure:
    """Draw `table`, which is unit × condition, beside the conditions' inputs."""
    names = [*sweep.swept, *sweep.populations[: len(table)]]
    digits = table.T.astype(int).astype(str).tolist()
    lines = [row + truths for row, truths in zip(inputs(sweep), digits, strict=True)]
    cells = [[short(each) for each in line] for line in (names, *lines)]
    widths = np.array([0.45 + 0.075 * max(map(len, column)) for column in zip(*cells, strict=True)])
    edges, first_unit = np.append(0, widths.cumsum()), len(sweep.swept)
    figure, (panel,) = panels(1, columns=1, size=(edges[-1], 0.3 * len(cells)))
    for y, line in enumerate(cells):
        for x, text in enumerate(line):
            panel.text(edges[x] + widths[x] / 2, y + 0.5, text, ha="center", va="center")
            if y and x >= first_unit and table[x - first_unit, y - 1]:
                shade = {"facecolor": PALETTE[3], "alpha": 0.5, "edgecolor": "white"}
                panel.add_patch(Rectangle((edges[x], y), widths[x], 1, **shade))  # type: ignore[arg-type]
    panel.axhline(1, color="0.2", lw=0.8)
    panel.axvline(edges[first_unit], color="0.2", lw=0.8)
    panel.set(xlim=(0, edges[-1]), ylim=(len(cells), 0))
    panel.set_axis_off()
    return figure
