"""Arithmetic that gives NaN, without a warning, where it is undefined."""

from typing import Any

import numpy as np


def ratio(top: Any, bottom: Any) -> np.ndarray:
    """Divide, with NaN where `bottom` is not positive."""
    return np.where(bottom > 0, top / np.where(bottom > 0, bottom, 1), np.nan)
