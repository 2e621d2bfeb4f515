import unicodedata

from hypothesis import given
from hypothesis import strategies as st

from izhi_core.figures.names import file_names


def test_ordinary_names_stay_as_they_are():
    subjects = ["raster", "rasters_populations.PV+.size", "curves_rate_hz", "rasters_τ"]
    assert file_names(subjects) == ["raster", "rasters_populations.PV_.size", *subjects[2:]]


@given(
    st.lists(
        st.lists(
            st.sampled_from(["a", "A", "+", "*", "_", "é", "e\u0301", "ß", "ss", "語" * 90]),
            min_size=1,
            max_size=3,
        ).map("".join),
        unique=True,
    )
)
def test_no_two_figures_share_a_file_and_no_name_is_too_long(subjects):
    names = file_names(subjects)
    assert len({unicodedata.normalize("NFD", name).casefold() for name in names}) == len(subjects)
    assert all(len(f"{name}.png".encode()) <= 143 for name in names)
