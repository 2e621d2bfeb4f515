"""Where noisy errors are 0 on average, by a parabola through the runs near a point.

Points and errors are those of `fitting.py`. The parabola has no mixed terms, so that it needs few
runs even with a dozen parameters.
"""

import numpy as np
from scipy.optimize import least_squares

# Runs up to this many reaches from the centre count, so that the solution lies well among them.
NEAR = 1.5
# The runs that a parabola needs for each of its coefficients, to average the noise away.
RUNS_PER_TERM = 10
# The reach grows by this factor until it holds enough runs and shows a slope.
WIDENING = 1.25
# It does not grow beyond this share of a range for a slope, as no parabola describes so much.
WIDEST = 0.15
# The weight of a slight pull to the centre, which picks one solution where there are many.
PULL = 0.1


def solve_parabola(
    points: np.ndarray, errors: np.ndarray, centre: np.ndarray, reach: np.ndarray
) -> np.ndarray:
    """Give the point within `reach` of `centre` at which the parabola comes nearest to no error.

    Noise can shrink a path onto a place too narrow to show a slope, so `reach` grows to one.
    """
    while True:
        offsets = (points - centre) / reach
        is_near = (np.abs(offsets) <= NEAR).all(-1)
        terms = _terms(offsets[is_near])
        if len(terms) >= min(RUNS_PER_TERM * terms.shape[1], len(points)):
            coefficients = np.linalg.lstsq(terms, errors[is_near])[0]
            rise = np.abs(coefficients[1 : 1 + len(centre)]).sum(0)
            scatter = (errors[is_near] - terms @ coefficients).std(0)
            if (rise >= scatter).all() or reach.max() >= WIDEST:
                break
        reach = reach * WIDENING

    def residuals(offset: np.ndarray) -> np.ndarray:
        return np.concatenate([_terms(offset) @ coefficients, PULL * offset])

    limits = np.maximum(-centre / reach, -1), np.minimum((1 - centre) / reach, 1)
    solution = least_squares(residuals, np.zeros_like(centre), bounds=limits)
    return np.clip(centre + reach * solution.x, 0, 1)


def _terms(offsets: np.ndarray) -> np.ndarray:
    """Give the constant, the linear and the square terms of each offset."""
    return np.concatenate([np.ones_like(offsets[..., :1]), offsets, offsets**2], -1)
