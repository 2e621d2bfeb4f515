"""Effects with their intervals."""

import numpy as np
from matplotlib.figure import Figure

from izhi_core.figures.style import footnote, panels, population_colours, say_empty, short, themed
from izhi_core.inference.claims.ranking import focus
from izhi_core.inference.effects import single_changes
from izhi_core.inference.sweep import Sweep
from izhi_core.inference.wording import context


@themed
def forest(sweep: Sweep, measure: str) -> Figure:
    """Draw the effects of the conditions that leave the baseline on one axis."""
    start = focus(sweep)
    changes = single_changes(sweep, measure, start)
    colours = population_colours(sweep.populations)
    height = 1 + len(changes) * (0.12 + 0.06 * len(colours))
    figure, (panel,) = panels(1, columns=1, size=(6.5, height))
    panel.axvline(0, color="0.6", lw=0.8)
    marks = []
    for p, colour in enumerate(colours.values()):
        y = np.arange(len(changes)) + 0.66 * (p - (len(colours) - 1) / 2) / len(colours)
        middle, low, high, clear = (
            np.array([getattr(each, field)[p] for each in changes])
            for field in ("difference", "low", "high", "is_clear")
        )
        panel.hlines(y, low, high, color=colour, lw=1.2)
        panel.plot(middle, y, "o", ms=4, color=colour, mfc="white")
        marks += panel.plot(middle[clear], y[clear], "o", ms=4, color=colour)
    if not any(np.isfinite(each.difference).any() for each in changes):
        say_empty(panel, "undefined (NaN)")
    panel.set_yticks(range(len(changes)), [short(each.name, 44) for each in changes])
    panel.set(ylim=(len(changes) - 0.5, -0.5), xlabel=f"change in {sweep.title(measure)}")
    footnote(
        figure,
        f"against the baseline{context(sweep, start)}, with 95% intervals",
        "filled where p < 0.05, corrected within the axis",
    )
    if len(colours) > 1:
        figure.legend(marks, list(colours), loc="outside upper right", ncols=6)
    return figure
