"""Times that were stored with few bits."""

import numpy as np
import pytest

from izhi_core.files.values.times import as_written


@pytest.mark.parametrize("steps_per_ms", [1, 4, 10, 16, 20, 40, 100])
def test_float32_times_on_a_grid_come_back_exactly(steps_per_ms):
    times = np.random.default_rng(0).integers(0, 20_000 * steps_per_ms, 500) / steps_per_ms
    single = times.astype(np.float32)
    np.testing.assert_array_equal(as_written(single.astype(float), single.dtype), times)


def test_a_time_on_a_grid_is_mended_among_others_that_are_not():
    single = np.float32([10.1, 0.12345678])
    assert as_written(single.astype(float), single.dtype).tolist() == [10.1, 0.12345678]


@pytest.mark.parametrize("times", [np.arange(5000) / 1024, np.random.default_rng(0).random(50)])
def test_float64_times_are_left_alone(times):
    np.testing.assert_array_equal(as_written(times, times.dtype), times)
