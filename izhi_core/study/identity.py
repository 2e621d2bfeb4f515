"""A run's identity: a hash of what is simulated, never of how a study spelled it."""

import hashlib
import json
from typing import Any, NamedTuple

from izhi_core import version
from izhi_core.compat.corrections import BORROWED_CODE, CORRECTIONS, Correction
from izhi_core.models.network import Network

_as_json = json.JSONEncoder(sort_keys=True, separators=(",", ":")).encode


def digest(content: Any) -> str:
    return hashlib.sha256(_as_json(content).encode()).hexdigest()[:24]


class Identity(NamedTuple):
    digest: str
    former: str  # under 0.1.0
    reasons: tuple[str, ...]  # what 0.1.0 did wrong, if the two differ


class Description(NamedTuple):
    """All that a network's identity is made from."""

    content: dict[str, Any]
    corrections: list[Correction]
    draws: str

    def identity(self) -> Identity:
        content, found = self.content, self.corrections
        names, reasons = [each.name for each in found], [each.reason for each in found]
        current, populations = digest([content, names, self.draws] if found else content), {}
        for name, each in content["populations"].items():
            if "+" in each.get("model", ""):
                populations[name] = each | {"model": each["model"].partition("+")[0]}
        if populations:
            content = content | {"populations": content["populations"] | populations}
            reasons.append(BORROWED_CODE)
        return Identity(current, digest(content) if reasons else current, tuple(reasons))


def describe(network: Network) -> Description:
    """Settings at their default are left out, so a new setting changes no identity."""
    # Where `draws` makes a difference, a correction says so.
    content = network.model_dump(exclude_defaults=True, exclude_none=True, exclude={"draws"})
    return Description(content, [x for x in CORRECTIONS if x.touches(network)], network.draws)


def identify(network: Network) -> Identity:
    return describe(network).identity()


def network_digest(network: Network) -> str:
    return identify(network).digest


def run_id(network: str, seed: int, replicate: int) -> str:
    """From a `network_digest`."""
    text = f"{version.RESULTS_VERSION} {network} {seed} {replicate}"
    return hashlib.sha256(text.encode()).hexdigest()[:24]
