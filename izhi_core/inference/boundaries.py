"""The shape of a boundary: how the thresholds of `find` run along an axis with numbers."""

import math
from collections.abc import Sequence
from enum import StrEnum
from itertools import combinations
from typing import NamedTuple

import numpy as np
from scipy.special import ndtri

from izhi_core.inference.criteria import ALPHA
from izhi_core.inference.crossings import SearchOutcome, Threshold

# Two brackets that touch are not apart, whatever the rounding of their ends.
TOUCHING = 1 + 1e-6


class BoundaryShape(StrEnum):
    """What the clear differences between a boundary's thresholds show, as the axis goes up."""

    FLAT = "flat"  # no two thresholds clearly differ
    RISES = "rises"  # it clearly rises somewhere, and nowhere clearly falls
    FALLS = "falls"
    VALLEY = "valley"  # a V: it clearly falls, and then clearly rises
    PEAK = "peak"
    IRREGULAR = "irregular"  # it turns more than once, or nobody can say where


class Shift(NamedTuple):
    """The change of the threshold from one value of the axis to another."""

    start: int  # an index on the axis
    stop: int
    change: float
    half_width: float  # of its interval, which holds for all pairs of the boundary at once

    @property
    def is_clear(self) -> bool:
        return abs(self.change) > self.half_width * TOUCHING


class Boundary(NamedTuple):
    """A boundary's shape, and the numbers behind it. Places are indices on the axis."""

    shape: BoundaryShape
    # For a valley or a peak, the two flanks, which meet at the turn. For an irregular one, its
    # largest fall and its largest rise. Otherwise the largest shift.
    shifts: tuple[Shift, ...]
    # For a valley or a peak, the nearest places on either side that clearly differ from the turn.
    # The true turn lies between them.
    turn_between: tuple[int, int] | None
    missing: tuple[int, ...]  # places without a threshold, of which the shape says nothing


def boundary_of(
    values: Sequence[float], thresholds: Sequence[Threshold], *, is_exact: bool
) -> Boundary | None:
    """Describe the thresholds at the values of an axis, which may be in any order.

    It is None with fewer than two thresholds, or if the measure rises at some and falls at others,
    as those are not one boundary. Every pair is compared, with Bonferroni's correction.
    """
    order = np.argsort(values, kind="stable").tolist()
    places = [k for k in order if thresholds[k].outcome == SearchOutcome.FOUND]
    if len(places) < 2 or len({thresholds[k].rises for k in places}) > 1:
        return None
    missing = tuple(k for k in order if k not in places)
    shifts = _shifts(thresholds, places, is_exact)
    falls = [each for each in shifts if each.is_clear and each.change < 0]
    rises = [each for each in shifts if each.is_clear and each.change > 0]
    if not falls and not rises:
        return Boundary(BoundaryShape.FLAT, (_largest(shifts),), None, missing)
    if not falls or not rises:
        shape = BoundaryShape.RISES if rises else BoundaryShape.FALLS
        return Boundary(shape, (_largest(rises or falls),), None, missing)
    valleys, peaks = _turns(falls, rises), _turns(rises, falls)
    if bool(valleys) == bool(peaks):
        return Boundary(BoundaryShape.IRREGULAR, (_largest(falls), _largest(rises)), None, missing)
    if valleys:
        shape, before, after = BoundaryShape.VALLEY, falls, rises
        turn = min(valleys, key=lambda k: thresholds[k].value)
    else:
        shape, before, after = BoundaryShape.PEAK, rises, falls
        turn = max(peaks, key=lambda k: thresholds[k].value)
    into = [each for each in before if each.stop == turn]
    out = [each for each in after if each.start == turn]
    return Boundary(shape, (_largest(into), _largest(out)), (into[-1].start, out[0].stop), missing)


def _shifts(thresholds: Sequence[Threshold], places: list[int], is_exact: bool) -> list[Shift]:
    """Compare each place with each later one. Brackets add up, and estimates are independent."""
    pairs = list(combinations(places, 2))
    for_many = float(ndtri(ALPHA / 2 / len(pairs)) / ndtri(ALPHA / 2))
    shifts = []
    for start, stop in pairs:
        one, other = thresholds[start], thresholds[stop]
        halves = (one.high - one.low) / 2, (other.high - other.low) / 2
        half_width = sum(halves) if is_exact else for_many * math.hypot(*halves)
        shifts.append(Shift(start, stop, other.value - one.value, half_width))
    return shifts


def _turns(before: list[Shift], after: list[Shift]) -> list[int]:
    """Give the places at which a shift of one kind ends and one of the other starts."""
    return sorted({each.stop for each in before} & {each.start for each in after})


def _largest(shifts: list[Shift]) -> Shift:
    return max(shifts, key=lambda each: abs(each.change))
