"""The shape of a measure along a numeric axis."""

from enum import StrEnum

import numpy as np

from izhi_core.inference import criteria
from izhi_core.inference.statistics import estimate, mean_of

Stretch = tuple[int, int]  # from one position on the axis to another


class Shape(StrEnum):
    """The shapes that a finding can name."""

    PLAIN = "plain"  # it goes one way, or its shape is not clear
    JUMP = "jump"
    PEAK = "peak"
    DIP = "dip"
    WAVES = "waves"


def shape_of(x: np.ndarray, runs: np.ndarray, margin: float) -> tuple[Shape, list[Stretch]]:
    """Name a curve's shape, and give the stretches that show it: none if it is not clear.

    `runs` is value of the axis × replicate. A turn counts from a height of `margin`.
    """
    order = np.array([k for k in np.argsort(x) if np.isfinite(runs[k]).any()], int)
    if len(order) < 3:
        return Shape.PLAIN, []
    shape, stretches = _in_order(x[order].astype(float), runs[order], margin)
    return shape, [(int(order[start]), int(order[stop])) for start, stop in stretches]


def _in_order(x: np.ndarray, runs: np.ndarray, margin: float) -> tuple[Shape, list[Stretch]]:
    y = mean_of(runs)
    turns = _turning_points(runs, max(margin, criteria.LEAST_TURN * np.ptp(y)))
    if len(turns) > 3:  # ripples on one large hill are no waves
        coarse = _turning_points(runs, max(margin, np.ptp(y) / 2))
        turns = coarse if len(coarse) == 3 else turns
    if len(turns) < 2:
        return Shape.PLAIN, []
    if len(turns) == 3:
        shape = Shape.PEAK if y[turns[1]] > y[turns[0]] else Shape.DIP
        return shape, [(turns[0], turns[1]), (turns[1], turns[2])]
    if len(turns) > 3:
        return Shape.WAVES, [(int(y.argmin()), int(y.argmax()))]
    low, high = turns
    progress = (y - y[low]) / (y[high] - y[low])
    for width in range(1, max(len(y) // 4, 1) + 1):
        gains = progress[width:] - progress[:-width]
        k = int(gains.argmax())
        inside = x[k + width] - x[k]
        outside = (1 - gains[k]) / (x[-1] - x[0] - inside)
        is_steep = gains[k] / inside >= criteria.JUMP_STEEPNESS * outside
        is_narrow = inside <= criteria.WIDEST_JUMP * (x[-1] - x[0])
        if gains[k] >= criteria.JUMP_SHARE and is_steep and is_narrow:
            return Shape.JUMP, [(k, k + width)]
    stop = low + int((progress[low:] >= 1 - criteria.FLAT_SHARE).argmax())
    start = int(np.flatnonzero(progress[:stop] <= criteria.FLAT_SHARE)[-1])
    covered = max((x[stop] - x[start]) / (x[-1] - x[0]), (stop - start) / (len(x) - 1))
    return Shape.PLAIN, [(0, len(x) - 1) if covered >= criteria.WHOLE_AXIS_SHARE else (start, stop)]


def _turning_points(runs: np.ndarray, least: float) -> list[int]:
    """List the ends of each rise and fall that is both large and beyond chance."""
    y = mean_of(runs)

    def is_leg(a: int, b: int) -> bool:
        if abs(y[b] - y[a]) < least or y[a] == y[b]:
            return False
        # The ends were picked from all the values, hence the stricter level.
        return bool(estimate(runs[b] - runs[a]).p_value < criteria.ALPHA / (len(y) - 1))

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
        rising = y * np.sign(y[turns[1]] - y[turns[0]])
        if (np.maximum.accumulate(rising) - rising).max() > max(least, np.ptp(y) / 3):
            return []
    return turns
