"""The one hash by which runs, stages and stores are known."""

import hashlib
import json
from typing import Any

_as_json = json.JSONEncoder(sort_keys=True, separators=(",", ":")).encode


def digest(content: Any) -> str:
    """Hash anything that JSON can hold. The order of a mapping's keys makes no difference."""
    return hashlib.sha256(_as_json(content).encode()).hexdigest()[:24]
