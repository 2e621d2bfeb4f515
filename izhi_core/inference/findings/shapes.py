"""The shape of a measure along a numeric axis."""

from typing import NamedTuple

import numpy as np

from izhi_core.inference.statistics import ALPHA, estimate, mean_of

_LEAST_TURN = 0.15  # of the measure's range
_JUMP_SHARE, _JUMP_STEEPNESS = 2 / 3, 4
_FLAT = 0.05  # of the whole change


class Shape(NamedTuple):
    """`start` and `stop` index the axis: where it rises or falls, or twice the turning point."""

    kind: str  # steady, partial, jump, peak, dip, waves or unclear
    start: int
    stop: int


def shape_of(x: np.ndarray, runs: np.ndarray, margin: float) -> Shape:
    """`runs` is value of the axis × replicate. A turn counts from a height of `margin`."""
    order = np.array([k for k in np.argsort(x) if np.isfinite(runs[k]).any()], int)
    if len(order) < 3:
        return Shape("unclear", 0, 0)
    kind, start, stop = _in_order(x[order].astype(float), runs[order], margin)
    return Shape(kind, int(order[start]), int(order[stop]))


def _in_order(x: np.ndarray, runs: np.ndarray, margin: float) -> Shape:
    y = mean_of(runs)
    turns = _turning_points(runs, max(margin, _LEAST_TURN * np.ptp(y)))
    if len(turns) > 3:  # ripples on one large hill are no waves
        coarse = _turning_points(runs, max(margin, np.ptp(y) / 2))
        turns = coarse if len(coarse) == 3 else turns
    if len(turns) < 2:
        return Shape("unclear", 0, 0)
    if len(turns) == 3:
        return Shape("peak" if y[turns[1]] > y[turns[0]] else "dip", turns[1], turns[1])
    if len(turns) > 3:
        return Shape("waves", int(y.argmin()), int(y.argmax()))
    low, high = turns
    progress = (y - y[low]) / (y[high] - y[low])
    for width in range(1, max(len(y) // 4, 1) + 1):
        gains = progress[width:] - progress[:-width]
        k = int(gains.argmax())
        inside = x[k + width] - x[k]
        outside = (1 - gains[k]) / (x[-1] - x[0] - inside)
        if gains[k] >= _JUMP_SHARE and gains[k] / inside >= _JUMP_STEEPNESS * outside:
            return Shape("jump", k, k + width)
    stop = low + int((progress[low:] >= 1 - _FLAT).argmax())
    start = int(np.flatnonzero(progress[:stop] <= _FLAT)[-1])
    # Steady if it moves over most of the axis, by its values and by their count.
    covered = max((x[stop] - x[start]) / (x[-1] - x[0]), (stop - start) / (len(x) - 1))
    return Shape("steady", 0, len(x) - 1) if covered >= 0.75 else Shape("partial", start, stop)


def _turning_points(runs: np.ndarray, least: float) -> list[int]:
    """The ends of each rise and fall that is both large and beyond chance."""
    y = mean_of(runs)

    def is_leg(a: int, b: int) -> bool:
        if abs(y[b] - y[a]) < least or y[a] == y[b]:
            return False
        # The ends were picked from all the values, hence the stricter level.
        return runs.shape[-1] == 1 or bool(
            estimate(runs[b] - runs[a]).p_value < ALPHA / (len(y) - 1)
        )

    turns: list[int] = []
    for k in range(1, len(y)):
        if not turns:
            ends = int(y[:k].argmin()), int(y[:k].argmax())
            turns = next(([end, k] for end in ends if is_leg(end, k)), [])
        elif (y[k] - y[turns[-1]]) * (y[turns[-1]] - y[turns[-2]]) > 0:
            turns[-1] = k
        elif is_leg(turns[-1], k):
            turns.append(k)
    if len(turns) == 2:  # a reversal that is large, though not beyond chance, leaves the shape open
        way = y * np.sign(y[turns[1]] - y[turns[0]])
        if (np.maximum.accumulate(way) - way).max() > max(least, np.ptp(y) / 3):
            return []
    return turns
