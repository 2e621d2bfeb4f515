"""A run's identity: a hash of what is simulated, never of how a study spelled it."""

import hashlib
import json
from typing import Any, NamedTuple

from izhi_core import version
from izhi_core.models.network import Network
from izhi_core.study.corrections import BORROWED_CODE, CORRECTIONS


def digest(content: Any) -> str:
    text = json.dumps(content, sort_keys=True, separators=(",", ":"))
    return hashlib.sha256(text.encode()).hexdigest()[:24]


class Identity(NamedTuple):
    digest: str
    former: str  # under 0.1.0
    reasons: tuple[str, ...]  # what 0.1.0 did wrong, if the two differ


def identify(network: Network) -> Identity:
    """Settings at their default are left out, so a new setting changes no identity."""
    # Where `draws` makes a difference, a correction says so.
    content = network.model_dump(exclude_defaults=True, exclude_none=True, exclude={"draws"})
    found = [each for each in CORRECTIONS if each.touches(network)]
    names, reasons = [each.name for each in found], [each.reason for each in found]
    current = digest([content, names, network.draws] if found else content)
    for population in (each for each in content["populations"].values() if "model" in each):
        population["model"], borrows, _ = population["model"].partition("+")
        reasons += [BORROWED_CODE] * (bool(borrows) and BORROWED_CODE not in reasons)
    return Identity(current, digest(content) if reasons else current, tuple(reasons))


def network_digest(network: Network) -> str:
    return identify(network).digest


def run_id(network: str, seed: int, replicate: int) -> str:
    """From a `network_digest`."""
    text = f"{version.RESULTS_VERSION} {network} {seed} {replicate}"
    return hashlib.sha256(text.encode()).hexdigest()[:24]
