"""Parameters that give target measures.

A Sobol scan picks starts that lie far apart, and CMA-ES goes on from each. Where they end in
different places that fit alike, the targets do not determine the parameters.

CMA-ES needs a slope, and a measure is often flat over most of a range, as a silent cell's rate is.
So the scan goes on until the measures vary, and a start beside a flat stretch is moved onto the
slope by bisection.

A point is a setting, as a share of each range. An error is a measure's distance from its target, in
units of its tolerance.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from cmaes import CMA
from scipy.stats import qmc

from izhi_core.inference.parabolas import solve_parabola
from izhi_core.inference.statistics import mean_of
from izhi_core.inference.trials import Search, Trial
from izhi_core.study.keys.questions import Fit

# The search's replicates count from here, which leaves a study's own fresh to confirm the result.
FIRST_REPLICATE = 2**31
# Shares of the budget: for the scan, for a scan that goes on as all its runs are alike, for moving
# the starts onto slopes, and for choosing among the ends. CMA-ES gets the rest.
SCANNING, MOST_SCANNING, MOVING, CHOOSING = 0.12, 0.55, 0.15, 0.1
# The most starts. More would leave each too few generations.
MOST_STARTS = 4
# How far apart starts must lie, and ends must lie to be told as different, as shares of a range.
STARTS_APART, ENDS_APART = 0.3, 0.1
# The spread with which CMA-ES starts at most. Paths then keep to their own part of the ranges.
WIDEST_SPREAD = 0.12
# A run is on a slope if its error is under this share of those around it.
ON_SLOPE = 0.5
# A flat stretch, or a plateau of equal errors, counts if it holds this share of the scan.
PLATEAU_SHARE = 0.25
# Without noise, a path is done at an error under this, which is well inside the tolerance.
NEAR_ENOUGH = 0.02
# Any path is done when its points lie closer together than this, as settings are rounded.
NARROWEST = 1e-6
# A parabola needs this share of a path's later runs to have values. Else the best run is taken.
LEAST_DEFINED = 0.8


class _Sample(NamedTuple):
    """Runs of the search."""

    points: np.ndarray  # run × parameter
    errors: np.ndarray  # run × target


class _Start(NamedTuple):
    """Where a path of CMA-ES begins."""

    point: np.ndarray
    errors: np.ndarray
    spread: float


class _Runs:
    """Asks for runs, and counts them."""

    def __init__(self, fit: Fit, is_exact: bool) -> None:
        self.fit, self.is_exact, self.count = fit, is_exact, 0
        self._targets = np.array(list(fit.targets.values()))
        self._tolerances = np.array(list(fit.tolerances.values()))

    def errors(self, points: np.ndarray) -> Search[np.ndarray]:
        """Run each point once, on a replicate of its own."""
        return (yield from self._run([(point, k) for k, point in enumerate(points)]))

    def mean_errors(self, points: np.ndarray, replicates: int) -> Search[np.ndarray]:
        """Run all points on the same few replicates. A mean needs half of them to have a value."""
        errors = yield from self._run([(point, k) for point in points for k in range(replicates)])
        errors = errors.reshape(len(points), replicates, -1)
        return np.where(np.isfinite(errors).mean(1) >= 0.5, mean_of(errors, 1), np.nan)

    def _run(self, wanted: list[tuple[np.ndarray, int]]) -> Search[np.ndarray]:
        first = FIRST_REPLICATE + self.count
        measures = yield [
            Trial(self.fit.setting(point), 0 if self.is_exact else first + k) for point, k in wanted
        ]
        self.count += len(wanted)
        errors = (measures - self._targets) / self._tolerances
        return np.where(np.isfinite(errors), errors, np.nan)


@dataclass
class _Path:
    """The course of CMA-ES from one start."""

    start: _Start
    optimiser: CMA
    generations: list[_Sample] = field(default_factory=list)

    def ask(self) -> np.ndarray:
        return np.array([self.optimiser.ask() for _ in range(self.optimiser.population_size)])

    def tell(self, generation: _Sample, plateaus: list[np.ndarray]) -> None:
        """Rank the runs. Those that show no slope come last, by their distance from the start."""
        points, errors = generation
        is_blind = _is_blind(errors, plateaus)
        distances = np.linalg.norm(points - self.start.point, axis=1)
        order = np.lexsort((distances, np.where(is_blind, np.inf, _loss(errors))))
        self.optimiser.tell([(points[k], float(rank)) for rank, k in enumerate(order)])
        self.generations.append(generation)

    def is_done(self, is_exact: bool) -> bool:
        points, errors = self.generations[-1]
        is_hit = is_exact and _loss(errors).min() < NEAR_ENOUGH**2
        return bool(is_hit or np.ptp(points, axis=0).max() < NARROWEST)

    def best_point(self) -> np.ndarray:
        start = _Sample(self.start.point[None], self.start.errors[None])
        points, errors = _joined([start, *self.generations])
        return points[_loss(errors).argmin()]


def fit_parameters(fit: Fit, seed: int, *, is_exact: bool) -> Search[list[dict[str, float]]]:
    """Search for the best setting. After it come the distinct ones where other starts end."""
    runs, size = _Runs(fit, is_exact), len(fit.ranges)
    scan = yield from _scan(runs, seed)
    plateaus = _plateaus(scan.errors) if is_exact else []
    starts = yield from _onto_slopes(runs, scan, _choose_starts(scan, plateaus))

    generation_size, bounds = 6 + 2 * size, np.tile([0.0, 1.0], (size, 1))
    paths = []
    for k, start in enumerate(starts):
        own_seed = (seed + k) % 2**32
        cma = CMA(start.point, start.spread, bounds, seed=own_seed, population_size=generation_size)
        paths.append(_Path(start, cma))
    replicates = 1 if is_exact else max(int(CHOOSING * fit.budget / len(paths)), 2)
    budget, going = fit.budget - replicates * len(paths), paths
    while going and runs.count + generation_size * len(going) <= budget:
        asked = [path.ask() for path in going]
        errors = yield from runs.errors(np.concatenate(asked))
        for path, points, own in zip(going, asked, np.split(errors, len(going)), strict=True):
            path.tell(_Sample(points, own), plateaus)
        going = [path for path in going if not path.is_done(is_exact)]

    ends = np.array([path.best_point() if is_exact else _noisy_end(path, paths) for path in paths])
    losses = _loss((yield from runs.mean_errors(ends, replicates)))
    return [fit.setting(ends[k]) for k in _best_apart(ends, losses, ENDS_APART)]


def _scan(runs: _Runs, seed: int) -> Search[_Sample]:
    """Run points all over the ranges, and twice as many again while all give the same measures."""
    size, budget = len(runs.fit.ranges), runs.fit.budget
    sobol = qmc.Sobol(size, rng=seed)
    # A measure that grows with every parameter may leave its plateau only in the last corner.
    corners = np.array([np.zeros(size), np.ones(size)])
    points = np.concatenate([sobol.random_base2(int(np.log2(SCANNING * budget))), corners])
    scan = _Sample(points, (yield from runs.errors(points)))
    while _is_same(scan.errors, scan.errors[0]).all():
        if runs.count + sobol.num_generated > MOST_SCANNING * budget:
            break
        points = sobol.random(sobol.num_generated)
        scan = _joined([scan, _Sample(points, (yield from runs.errors(points)))])
    return scan


def _plateaus(errors: np.ndarray) -> list[np.ndarray]:
    """Give the errors that much of a scan has in common, unless they meet the targets."""
    defined = errors[np.isfinite(errors).all(-1)]
    distinct, counts = np.unique(defined, axis=0, return_counts=True)
    common = distinct[counts >= PLATEAU_SHARE * len(errors)]
    return [each for each in common if np.abs(each).max() > 1]


def _choose_starts(scan: _Sample, plateaus: list[np.ndarray]) -> list[_Start]:
    """Give the best runs that lie far apart, of those that show a slope if there are any."""
    is_blind = _is_blind(scan.errors, plateaus)
    points, errors = scan if is_blind.all() else (scan.points[~is_blind], scan.errors[~is_blind])
    chosen = _best_apart(points, _loss(errors), STARTS_APART)[:MOST_STARTS]
    return [_Start(points[k], errors[k], WIDEST_SPREAD) for k in chosen]


def _onto_slopes(runs: _Runs, scan: _Sample, starts: list[_Start]) -> Search[list[_Start]]:
    """Move each start to where its measures change, with a spread that suits that place."""
    most_runs = int(MOVING * runs.fit.budget / len(starts))
    moved = []
    for start in starts:
        moved.append((yield from _onto_slope(runs, scan, start, most_runs)))
    return moved


def _onto_slope(runs: _Runs, scan: _Sample, start: _Start, most_runs: int) -> Search[_Start]:
    """Bisect between a start and the nearest run on the other side of its worst target.

    However flat the measure is at both, it passes the target somewhere between them.
    """
    target = int(np.nan_to_num(np.abs(start.errors)).argmax())
    opposite = np.flatnonzero(scan.errors[:, target] * start.errors[target] < 0)
    is_met = abs(start.errors[target]) <= 1
    if is_met or not len(opposite) or not _has_flat_side(scan.errors[:, target]):
        return start
    nearest = opposite[np.linalg.norm(scan.points[opposite] - start.point, axis=1).argmin()]
    own, other = start, _Start(scan.points[nearest], scan.errors[nearest], start.spread)
    for _ in range(most_runs):
        point, length = (own.point + other.point) / 2, np.abs(own.point - other.point).max()
        (errors,) = yield from runs.errors(point[None])
        if np.isnan(errors[target]) or length < NARROWEST:
            break
        middle = _Start(point, errors, min(float(length), WIDEST_SPREAD))
        at_ends = min(abs(own.errors[target]), abs(other.errors[target]))
        if abs(errors[target]) <= max(ON_SLOPE * at_ends, 1):
            return middle
        if errors[target] * own.errors[target] > 0:
            own = middle
        else:
            other = middle
    # The measure jumps across the target here, so the slope may lie on the start's other side.
    distance = float(np.abs(scan.points[nearest] - start.point).max())
    return start._replace(spread=min(max(distance, NARROWEST), WIDEST_SPREAD))


def _has_flat_side(errors: np.ndarray) -> bool:
    """Tell whether much of a scan lies on one side of a target without coming near it."""
    sides = errors[errors > 0], -errors[errors < 0]
    large = [side for side in sides if len(side) >= PLATEAU_SHARE * len(errors)]
    return any(side.min() > ON_SLOPE * np.median(side) for side in large)


def _noisy_end(path: _Path, paths: list[_Path]) -> np.ndarray:
    """Give the point at which a noisy path ends.

    The best single run is mostly luck. So a parabola is laid through all runs that lie where this
    path spent its later half, and solved for the targets; and then again, more closely.
    """
    if not path.generations:
        return path.best_point()
    later = _joined(path.generations[len(path.generations) // 2 :])
    if np.isfinite(later.errors).all(-1).mean() < LEAST_DEFINED:
        return path.best_point()
    points, errors = _joined([generation for each in paths for generation in each.generations])
    is_defined = np.isfinite(errors).all(-1)
    end, reach = later.points.mean(0), 2 * later.points.std(0) + NARROWEST
    for share in (1, 0.5):
        end = solve_parabola(points[is_defined], errors[is_defined], end, share * reach)
    return end


def _loss(errors: np.ndarray) -> np.ndarray:
    """Give the summed squares of each run's errors. A run that lacks a measure is the worst."""
    return np.nan_to_num((errors.clip(-1e10, 1e10) ** 2).sum(-1), nan=np.inf)


def _is_same(errors: np.ndarray, others: np.ndarray) -> np.ndarray:
    return np.isclose(errors, others, rtol=0, atol=0, equal_nan=True).all(-1)


def _is_blind(errors: np.ndarray, plateaus: list[np.ndarray]) -> np.ndarray:
    """Tell which runs show no slope, because they lack a measure or lie on a plateau."""
    return np.any([np.isnan(errors).any(-1), *(_is_same(errors, x) for x in plateaus)], axis=0)


def _best_apart(points: np.ndarray, losses: np.ndarray, distance: float) -> list[int]:
    """Rank the points, and leave out each that is near a better one in every parameter."""
    kept: list[int] = []
    for k in np.argsort(losses, kind="stable").tolist():
        if all(np.abs(points[k] - points[other]).max() >= distance for other in kept):
            kept.append(k)
    return kept


def _joined(samples: list[_Sample]) -> _Sample:
    points = np.concatenate([each.points for each in samples])
    return _Sample(points, np.concatenate([each.errors for each in samples]))
