"""The shape of a boundary, from made-up thresholds."""

import numpy as np
import pytest

from izhi_core.inference.boundaries import BoundaryShape, boundary_of
from izhi_core.inference.crossings import SearchOutcome, Threshold


def found(values, half_width=0.1):
    return [Threshold(SearchOutcome.FOUND, x, x - half_width, x + half_width) for x in values]


@pytest.mark.parametrize(
    ("values", "shape"),
    [
        ([1, 1.05, 0.95, 1], BoundaryShape.FLAT),
        ([1, 0.95, 2, 3], BoundaryShape.RISES),
        ([3, 2, 1, 1.1], BoundaryShape.FALLS),
        ([3, 1, 1.05, 2], BoundaryShape.VALLEY),
        ([1, 2, 3, 1], BoundaryShape.PEAK),
        ([1, 2, 1, 2], BoundaryShape.IRREGULAR),
    ],
)
@pytest.mark.parametrize("is_exact", [True, False])
def test_a_shape_rests_on_clear_differences_alone(values, shape, is_exact):
    assert boundary_of(range(4), found(values), is_exact=is_exact).shape == shape


def test_a_valley_gives_its_flanks_and_where_it_turns_in_any_order_of_the_axis():
    axis = [4, 1, 3, 2, 5, 6, 0]
    thresholds = [*found([2, 3, 1.05, 1, 4]), Threshold(SearchOutcome.BELOW), *found([3.5])]
    boundary = boundary_of(axis, thresholds, is_exact=True)
    assert [(axis[x.start], axis[x.stop], x.change) for x in boundary.shifts] == [
        (0, 2, -2.5),
        (2, 5, 3),
    ]
    assert [axis[k] for k in boundary.turn_between] == [1, 4]
    assert boundary.missing == (5,)


def test_chance_alone_seldom_gives_a_shape():
    draws = np.random.default_rng(0).normal(size=(400, 8))
    shapes = [boundary_of(range(8), found(own, 1.96), is_exact=False).shape for own in draws]
    assert shapes.count(BoundaryShape.FLAT) >= 0.95 * len(shapes)


def test_one_threshold_or_two_directions_are_no_boundary():
    one, other = found([1, 2])
    assert boundary_of([0, 1], [one, Threshold(SearchOutcome.SPENT)], is_exact=True) is None
    assert boundary_of([0, 1], [one, other._replace(rises=False)], is_exact=True) is None
