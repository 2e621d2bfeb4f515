import gc

import pytest
from hypothesis import settings

pytest.register_assert_rewrite("helpers")

from helpers import Project  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # numba compiles a tenth faster


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path)
