"""What the tests of the readers share."""

import pytest


@pytest.fixture
def saved(tmp_path):
    def save(content, name="f.csv"):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return tmp_path / name

    return save
