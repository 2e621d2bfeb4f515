"""A run's identity: a hash of what is simulated, never of how a study spelled it."""

import hashlib
import json
from typing import Any

from izhi_core import version
from izhi_core.models.network import Network


def digest(content: Any) -> str:
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()[:24]


def network_digest(network: Network) -> str:
    """Settings at their default are left out, so a new setting changes no identity."""
    return digest(network.model_dump(exclude_defaults=True, exclude_none=True))


def run_id(network: str, seed: int, replicate: int) -> str:
    """From a `network_digest`."""
    text = f"{version.RESULTS_VERSION} {network} {seed} {replicate}"
    return hashlib.sha256(text.encode()).hexdigest()[:24]
