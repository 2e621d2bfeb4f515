"""What all figures share: the theme, the colours and grids of panels."""

import math
import textwrap
import warnings
from collections.abc import Callable, Sequence
from functools import wraps
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib as mpl
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, NullLocator

P = ParamSpec("P")
T = TypeVar("T")

# Okabe and Ito's colour-blind-safe palette.
_FIXED = {"excitatory": "#D55E00", "inhibitory": "#0072B2", "all": "#222222"}
PALETTE = ("#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#D55E00", "#0072B2", "#8C6D31", "#999999")
_DPI = 130
_THEME: dict[Any, Any] = {
    **dict.fromkeys(("text.color", "axes.labelcolor", "axes.edgecolor"), "0.15"),
    **dict.fromkeys(("xtick.color", "ytick.color"), "0.15"),
    **dict.fromkeys(("font.size", "axes.labelsize", "axes.titlesize"), 9.6),
    **dict.fromkeys(("xtick.labelsize", "ytick.labelsize", "legend.fontsize"), 8.8),
    **dict.fromkeys(("axes.linewidth", "xtick.major.width", "ytick.major.width"), 1),
    **dict.fromkeys(("xtick.major.size", "ytick.major.size", "lines.markersize"), 4.8),
    "lines.linewidth": 1.2,
    "lines.solid_capstyle": "round",
    "patch.edgecolor": "white",
    "patch.force_edgecolor": True,
    "patch.linewidth": 0.8,
    "font.sans-serif": ["DejaVu Sans"],
    "axes.titley": 1.0,  # a title that is placed automatically takes a tenth of the time to draw
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "legend.frameon": False,
    "text.hinting": "no_hinting",  # as in the SVG, and quicker to lay out
    "text.parse_math": False,  # a $ in a user's name is a dollar sign
    "svg.fonttype": "none",  # text stays editable
    "svg.hashsalt": "izhi",
}


def themed(draw: Callable[P, T]) -> Callable[P, T]:
    """Apply the theme without changing the caller's settings."""

    @wraps(draw)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
        with mpl.rc_context(_THEME):
            return draw(*args, **kwargs)

    return wrapper


def population_colours(names: Sequence[str]) -> dict[str, str]:
    """Give each population its colour, which is the same in every figure of a study."""
    others = [name for name in names if name not in _FIXED]
    return {name: _FIXED.get(name) or PALETTE[others.index(name) % len(PALETTE)] for name in names}


def panels(count: int, *, columns: int, size: tuple[float, float]) -> tuple[Figure, list[Any]]:
    """Make a figure with `count` axes of `size` inches each."""
    rows = math.ceil(count / columns)
    columns = math.ceil(count / rows)
    figure = Figure((max(size[0] * columns + 0.5, 4.8), size[1] * rows + 0.5), layout="constrained")
    axes = figure.subplots(rows, columns, squeeze=False).ravel().tolist()
    for spare in axes[count:]:
        spare.remove()
    return figure, axes[:count]


def evenly(length: int, most: int) -> list[int]:
    """Pick at most `most` indices, spread from the first to the last."""
    return np.unique(np.linspace(0, length - 1, min(length, most)).round().astype(int)).tolist()


def short(label: Any, width: int = 28) -> str:
    """Write a label, leaving out its middle if it is too long."""
    text = f"{label:.6g}" if isinstance(label, float) else str(label)
    return text if len(text) <= width else text[: width // 2 - 1] + "…" + text[-width // 2 :]


def wrapped(text: str, width: int = 30) -> str:
    """Break a text into at most three lines."""
    return textwrap.fill(text, width, max_lines=3, placeholder="…")


def is_numeric(labels: Sequence[Any]) -> bool:
    """Tell whether all of an axis's labels are numbers. True and False are not."""
    return all(type(label) in (int, float) for label in labels)


def is_logarithmic(labels: Sequence[float]) -> bool:
    """Tell whether the values cover a wide range more evenly by ratio than by difference."""
    values = np.sort(labels)
    if len(values) < 3 or values[0] <= 0 or values[-1] < 20 * values[0]:
        return False
    return bool(np.median(values) < 0.25 * values[-1])


def log_scale(panel: Any, name: str) -> None:
    """Make the panel's "x" or "y" axis logarithmic."""
    panel.set(**{f"{name}scale": "log"})
    plain_log_ticks(getattr(panel, f"{name}axis"))


def plain_log_ticks(axis: Any) -> None:
    """Label the ticks with plain numbers, since mathematical text is turned off."""
    axis.set_major_formatter(FuncFormatter(lambda x, _: f"{x:g}"))
    axis.set_minor_locator(NullLocator())


def footnote(figure: Figure, *parts: str) -> None:
    """Put a note of one line for each part that is not empty under a figure."""
    if any(parts):
        figure.supxlabel("\n".join(part for part in parts if part), size=8, color="0.4")


def say_empty(axis: Any, text: str) -> None:
    """Say in the middle of a panel why it is empty."""
    axis.text(0.5, 0.5, text, transform=axis.transAxes, ha="center", va="center", color="0.4")


@themed
def save(figure: Figure, stem: Path) -> None:
    """Save a figure as PNG and as SVG."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", message="Glyph .* missing from font")
        # savefig would draw everything once more to lay it out.
        FigureCanvasAgg(figure)
        figure.set_dpi(_DPI)
        layout = figure.get_layout_engine()
        if layout:
            layout.execute(figure)
            figure.set_layout_engine(None)
        figure.savefig(f"{stem}.png", dpi=_DPI, pil_kwargs={"compress_level": 1})
        figure.savefig(f"{stem}.svg", dpi=200, metadata={"Date": None})
