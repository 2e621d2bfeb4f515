"""A diagram of a network's populations and projections."""

from typing import Any, NamedTuple

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import ArrowStyle, Circle, FancyArrowPatch, Rectangle

from izhi_core.figures.style import population_colours, short, themed
from izhi_core.inference.wording import number
from izhi_core.models.distributions import Drawn
from izhi_core.models.network import EVERYONE, Network
from izhi_core.models.projection import Projection

CAPTION = (
    "The populations and projections of the baseline, with their sizes and the mean number of "
    "synapses that a neuron receives. A square is a source of spikes."
)
_EXCITES, _INHIBITS, _MIXED = "excitatory", "inhibitory", "of either sign"
_INK = {_EXCITES: "#D55E00", _INHIBITS: "#0072B2", _MIXED: "#666666"}
_EXCITING_ABOVE_REST_MV = 20  # about where cells fire whose model's threshold is the spike's peak
_RADIUS = 0.17
_MOST_NODES, _MOST_ROWS = 12, 40


class _Arrow(NamedTuple):
    """All the synapses of one kind from one population to another, as `inputs` per neuron."""

    source: str
    target: str
    inputs: float
    kind: str
    is_plastic: bool


def _kind(network: Network, projection: Projection, target: str) -> str:
    """Say whether a projection excites a population, inhibits it, or has weights of both signs."""
    reversal = projection.synapse.reversal_mv
    if reversal is not None:
        cells = network.populations[target]
        values = {"v0": cells.equations.v0} | cells.equations.defaults | cells.parameters
        v0, threshold = _typical(values["v0"]), _typical(values[cells.equations.threshold])
        return _EXCITES if reversal > min(threshold, v0 + _EXCITING_ABOVE_REST_MV) else _INHIBITS
    weight = projection.weight
    least, greatest = weight.span(2) if isinstance(weight, Drawn) else projection.weight_range
    if least < 0 < greatest:
        return _MIXED
    return _INHIBITS if projection.sign < 0 and greatest <= 0 else _EXCITES


def _typical(value: Any) -> float:
    return value.span(0)[0] if isinstance(value, Drawn) else value


def _arrows(network: Network, names: list[str]) -> list[_Arrow]:
    """List the arrows. A projection from or to `all` is shared out by the populations' sizes."""
    found: dict[tuple[str, str, str, bool], float] = {}
    for each in network.projections.values():
        sources, targets = (network.neurons[end] for end in (each.source, each.target))
        if each.weight_range == (0, 0) and not each.plasticity:
            continue
        for source in (k for k in names if network.neurons[k].start in sources):
            for target in (k for k in names if network.neurons[k].start in targets):
                share = len(network.neurons[source]) / len(sources) / len(targets)
                key = source, target, _kind(network, each, target), bool(each.plasticity)
                found[key] = found.get(key, 0) + share * network.n_synapses(each)
    return [_Arrow(k[0], k[1], n, *k[2:]) for k, n in found.items() if n]


@themed
def diagram(network: Network) -> Figure:
    """Draw a network as a diagram, if it has few populations, and as a table."""
    names = [name for name in (*network.cells, *network.sources) if network.neurons[name]]
    arrows, has_diagram = _arrows(network, names), len(names) <= _MOST_NODES
    side = min(max(3.0, 0.5 * len(names)), 9)
    figure = Figure((side * (1 + has_diagram) + 1, side + 0.4), layout="constrained")
    *beside, table = figure.subplots(1, 1 + has_diagram, squeeze=False)[0]
    if has_diagram:
        _draw_diagram(beside[0], network, names, arrows)
    _draw_table(table, network, names[:_MOST_ROWS], arrows)
    marks = {k: Line2D([], [], color=x) for k, x in _INK.items() if k in {a.kind for a in arrows}}
    if has_diagram and any(each.is_plastic for each in arrows):
        marks["plastic"] = Line2D([], [], color="0.3", ls="--")
    figure.legend(marks.values(), marks, loc="outside lower center", ncols=4)
    return figure


def _draw_diagram(panel: Any, network: Network, names: list[str], arrows: list[_Arrow]) -> None:
    """Draw the populations on a circle, with their arrows."""
    angles = np.pi - 2 * np.pi * np.arange(len(names)) / len(names)
    reach = max(0.5, 0.12 * len(names))
    out = dict(zip(names, np.column_stack([np.cos(angles), np.sin(angles)]), strict=True))
    colours = population_colours([*sorted(set(network.populations) - {EVERYONE}), EVERYONE])
    for name, (x, y) in out.items():
        centre = reach * out[name]
        ink: Any = {"fc": "white", "ec": colours[name], "lw": 2, "zorder": 3}
        corner = tuple(centre - 0.8 * _RADIUS)
        square = Rectangle(corner, 1.6 * _RADIUS, 1.6 * _RADIUS, **ink)
        panel.add_patch(square if name in network.sources else Circle(centre, _RADIUS, **ink))
        panel.text(*centre, f"{len(network.neurons[name]):,}", ha="center", va="center", size=7)
        label = centre + (np.array([0, -0.3]) if len(names) < 3 else 0.5 * out[name])
        ha = "center" if len(names) < 3 or abs(x) < 0.9 else "left" if x > 0 else "right"
        panel.text(*label, short(name, 18), ha=ha, va="center" if abs(y) > 0.1 else "top")
    most = max((each.inputs for each in arrows), default=1)
    for k, each in enumerate(arrows):
        twins = sum(other[:2] == each[:2] for other in arrows[:k])
        a, b = reach * out[each.source], reach * out[each.target]
        if each.source == each.target:
            bend, turns = 1.7 + 0.7 * twins, (-0.55, 0.55)
            directions = [_turned(out[each.source], turn) for turn in turns]
        else:
            bend, along = 0.15 + 0.2 * twins, (b - a) / np.hypot(*(b - a))
            directions = [_turned(along, -2 * bend), _turned(-along, 2 * bend)]
        ends = a + 1.1 * _RADIUS * directions[0], b + 1.2 * _RADIUS * directions[1]
        head = ArrowStyle("|-|", widthA=0, widthB=0.35) if each.kind == _INHIBITS else "-|>"
        width = 0.4 + 1.8 * np.sqrt(each.inputs / most)
        look: Any = {"color": _INK[each.kind], "lw": width, "ls": "--" if each.is_plastic else "-"}
        shape: Any = {
            "arrowstyle": head,
            "connectionstyle": f"arc3,rad={bend}",
            "mutation_scale": 9,
        }
        panel.add_patch(FancyArrowPatch(ends[0], ends[1], shrinkA=0, shrinkB=0, **shape, **look))
    edge = reach + (0.5 if len(names) < 3 else 0.65)
    panel.set(xlim=(-edge, edge), ylim=(-edge, edge), aspect=1)
    panel.set_axis_off()


def _turned(direction: np.ndarray, angle: float) -> np.ndarray:
    cos, sin = np.cos(angle), np.sin(angle)
    return np.array([[cos, -sin], [sin, cos]]) @ direction


def _draw_table(panel: Any, network: Network, names: list[str], arrows: list[_Arrow]) -> None:
    """Draw the number of synapses onto each neuron, by source and target."""
    targets = [name for name in names if name in network.cells]
    most = max((each.inputs for each in arrows), default=1)
    for y, target in enumerate(targets):
        for x, source in enumerate(names):
            own = [each for each in arrows if (each.source, each.target) == (source, target)]
            if own:
                inputs, kinds = sum(each.inputs for each in own), {each.kind for each in own}
                shade = 0.1 + 0.4 * min(np.sqrt(inputs / most), 1)
                ink: Any = {"fc": _INK[kinds.pop() if len(kinds) == 1 else _MIXED], "alpha": shade}
                panel.add_patch(Rectangle((x - 0.48, y - 0.48), 0.96, 0.96, **ink))
                if len(names) <= 20:
                    panel.text(x, y, number(inputs), ha="center", va="center", size=7)
    slant = {"rotation": 45, "ha": "right"} if len(names) > 2 else {}
    panel.set_xticks(range(len(names)), [short(name, 18) for name in names], **slant)
    panel.set_yticks(range(len(targets)), [short(name, 18) for name in targets])
    panel.set(xlim=(-0.5, len(names) - 0.5), ylim=(len(targets) - 0.5, -0.5), aspect=1)
    panel.set(xlabel="from", ylabel="to", title="synapses onto each neuron")
    panel.spines[:].set_visible(False)
    panel.tick_params(length=0)
