"""The limits on a study's size."""


def test_a_long_range_of_whole_numbers_counts_as_what_is_left_of_it(load):
    axis = "{start: 10, stop: 11, num: 2000}"
    assert load(f"grid: {{n_neurons: {axis}, transient_ms: {axis}}}").design.shape == (2, 2)
