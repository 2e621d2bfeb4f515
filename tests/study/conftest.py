import pytest
from files.conftest import saved  # noqa: F401  (a fixture, for the tables of cases)

from izhi_core.pipeline.studies import load_study


@pytest.fixture
def load(tmp_path):
    """Give a function that reads a study from its text."""

    def from_text(text):
        (tmp_path / "s.yaml").write_text(text, "utf-8")
        return load_study(tmp_path / "s.yaml")

    return from_text
