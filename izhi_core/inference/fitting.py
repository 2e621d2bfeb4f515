"""Parameters that give target measures.

A Sobol scan picks starts that lie far apart, and CMA-ES goes on from each. Where they end in
different places that fit alike, the targets do not determine the parameters.
"""

from typing import NamedTuple

import numpy as np
from cmaes import CMA
from scipy.optimize import least_squares
from scipy.stats import qmc

from izhi_core.inference.statistics import mean_of
from izhi_core.inference.trials import Search, Trial
from izhi_core.study.keys.questions import Fit

# The search's replicates count from here, which leaves a study's own fresh to confirm the result.
FIRST_REPLICATE = 2**31
_STARTS = 4
_STARTS_APART, _DISTINCT = 0.3, 0.1  # as shares of a range
_FIRST_SPREAD = 0.12
_SCANNING, _CHOOSING = 0.12, 0.1  # shares of the budget
_WIDEST = 0.15  # of a range: how far a parabola is widened to find a slope
_NEAR = 0.1  # of the tolerance: nearer than this, a fit without noise is done


class _Runs:
    """Settings as shares of their ranges, and each one's errors in units of the tolerances."""

    def __init__(self, fit: Fit, is_exact: bool) -> None:
        self.fit, self.is_exact, self.count = fit, is_exact, 0
        self._targets = np.array(list(fit.targets.values()))
        self._tolerances = np.array(list(fit.tolerances.values()))

    def errors(self, points: np.ndarray, replicates: int = 0) -> Search[np.ndarray]:
        """Each point gets a replicate of its own, or all get the same few and their mean."""
        numbers = [[k] for k in range(len(points))]
        numbers = [list(range(replicates))] * len(points) if replicates else numbers
        trials = [
            Trial(self.fit.setting(point), 0 if self.is_exact else FIRST_REPLICATE + self.count + k)
            for point, own in zip(points, numbers, strict=True)
            for k in own
        ]
        values = (yield trials).reshape(len(points), -1, len(self._targets))
        self.count += len(trials)
        means = np.where(np.isfinite(values).mean(1) >= 0.5, mean_of(values, 1), np.nan)
        return (means - self._targets) / self._tolerances


def _loss(errors: np.ndarray) -> np.ndarray:
    """A setting at which a measure is undefined is worse than any other."""
    return np.nan_to_num(np.minimum((errors**2).sum(-1), 1e20), nan=1e30)


class _Path(NamedTuple):
    optimiser: CMA
    points: list[np.ndarray]  # by generation
    errors: list[np.ndarray]


def fit_parameters(fit: Fit, seed: int, *, is_exact: bool) -> Search[list[dict[str, float]]]:
    """The best setting, then the distinct ones at which other starts ended."""
    runs, size = _Runs(fit, is_exact), len(fit.ranges)
    points = qmc.Sobol(size, rng=seed).random_base2(int(np.log2(_SCANNING * fit.budget)))
    losses = _loss((yield from runs.errors(points)))
    starts = _apart(points[np.argsort(losses, kind="stable")], _STARTS_APART)[:_STARTS]
    brood, bounds = 6 + 2 * size, np.tile([0.0, 1.0], (size, 1))
    paths = [
        _Path(CMA(x, _FIRST_SPREAD, bounds, seed=(seed + k) % 2**32, population_size=brood), [], [])
        for k, x in enumerate(starts)
    ]
    replicates = 1 if is_exact else max(int(_CHOOSING * fit.budget / len(paths)), 2)
    budget, going = fit.budget - replicates * len(paths), paths
    while going and runs.count + brood * len(going) <= budget:
        asked = np.array([[path.optimiser.ask() for _ in range(brood)] for path in going])
        errors = (yield from runs.errors(asked.reshape(-1, size))).reshape(len(going), brood, -1)
        for path, own_points, own_errors in zip(going, asked, errors, strict=True):
            path.optimiser.tell(list(zip(own_points, _loss(own_errors).tolist(), strict=True)))
            path.points.append(own_points)
            path.errors.append(own_errors)
        going = [path for path in going if not _is_done(path, is_exact)]
    ends = np.array(
        [_best_run(path) if is_exact else _through_noise(path, paths) for path in paths]
    )
    losses = _loss((yield from runs.errors(ends, replicates)))
    return [fit.setting(x) for x in _apart(ends[np.argsort(losses, kind="stable")], _DISTINCT)]


def _apart(points: np.ndarray, distance: float) -> list[np.ndarray]:
    """Without those that are near an earlier one in every parameter."""
    kept: list[np.ndarray] = []
    for point in points:
        if all(np.abs(point - other).max() >= distance for other in kept):
            kept.append(point)
    return kept


def _is_done(path: _Path, is_exact: bool) -> bool:
    is_hit = is_exact and _loss(path.errors[-1]).min() < _NEAR**2
    return bool(is_hit or np.ptp(path.points[-1], axis=0).max() < 1e-6)


def _best_run(path: _Path) -> np.ndarray:
    return np.concatenate(path.points)[_loss(np.concatenate(path.errors)).argmin()]


def _through_noise(path: _Path, paths: list[_Path]) -> np.ndarray:
    """The best single run is mostly luck. So a parabola is laid through all runs that lie where
    this path spent its later half, and solved for the targets; and then again, more closely."""
    half = len(path.points) // 2
    if np.isfinite(np.concatenate(path.errors[half:])).all(-1).mean() < 0.8:
        return _best_run(path)
    later = np.concatenate(path.points[half:])
    points = np.concatenate([x for each in paths for x in each.points])
    errors = np.concatenate([x for each in paths for x in each.errors])
    is_known = np.isfinite(errors).all(-1)
    end, reach = later.mean(0), 2 * later.std(0) + 1e-9
    for share in (1, 0.5):
        end = _solved(points[is_known], errors[is_known], end, share * reach)
    return end


def _solved(
    points: np.ndarray, errors: np.ndarray, centre: np.ndarray, reach: np.ndarray
) -> np.ndarray:
    """Noise can shrink a path onto a place too narrow to show a slope, so `reach` grows to one."""
    while True:
        offsets = (points - centre) / reach
        near = (np.abs(offsets) <= 1.5).all(-1)
        terms = _terms(offsets[near])
        if len(terms) >= min(10 * terms.shape[1], len(points)):
            surface = np.linalg.lstsq(terms, errors[near])[0]
            rise = np.abs(surface[1 : 1 + len(centre)]).sum(0)
            if (rise >= (errors[near] - terms @ surface).std(0)).all() or reach.max() >= _WIDEST:
                break
        reach = reach * 1.25
    limits = np.maximum(-centre / reach, -1), np.minimum((1 - centre) / reach, 1)
    # A slight pull to the centre picks one solution where there are many.
    solved = least_squares(lambda x: np.r_[_terms(x) @ surface, 0.1 * x], 0 * centre, bounds=limits)
    return np.clip(centre + reach * solved.x, 0, 1)


def _terms(offsets: np.ndarray) -> np.ndarray:
    return np.concatenate([np.ones_like(offsets[..., :1]), offsets, offsets**2], -1)
