"""A run's identity is a hash of what is simulated, and never of how a study spelled it."""

import hashlib
from typing import Any, NamedTuple

from izhi_core import version
from izhi_core.compat.corrections import (
    BORROWED_CODE,
    CORRECTIONS,
    Correction,
    without_borrowed_code,
)
from izhi_core.hashing import digest
from izhi_core.models.network import Network


class Identity(NamedTuple):
    """This identifies a network. With a seed and a replicate, `run_id` makes it identify a run."""

    digest: str
    former: str  # under 0.1.0
    reasons: tuple[str, ...]  # what 0.1.0 did wrong, if the two differ


class Description(NamedTuple):
    """This is all that a network's identity is made from."""

    content: dict[str, Any]
    corrections: list[Correction]
    draws: str

    def identity(self) -> Identity:
        """Hash the description, as this release does and as 0.1.0 did."""
        names = [each.name for each in self.corrections]
        reasons = [each.reason for each in self.corrections if each.reason]
        current = digest([self.content, names, self.draws] if names else self.content)
        former = without_borrowed_code(self.content)
        if former is not self.content:
            reasons.append(BORROWED_CODE)
        return Identity(current, digest(former) if reasons else current, tuple(reasons))


def describe(network: Network) -> Description:
    """Describe a network without the settings at their default, so a new one changes nothing."""
    # `draws` enters an identity only beside a correction, which it has wherever it matters.
    content = network.model_dump(exclude_defaults=True, exclude_none=True, exclude={"draws"})
    return Description(content, [x for x in CORRECTIONS if x.touches(network)], network.draws)


def identify(network: Network) -> Identity:
    """Return the network's identity, in this release and in 0.1.0."""
    return describe(network).identity()


def network_digest(network: Network) -> str:
    """Return the hash by which this release recognises the network."""
    return identify(network).digest


def run_id(network: str, seed: int, replicate: int) -> str:
    """Return the identity of a run, from the digest of its network."""
    text = f"{version.RESULTS_VERSION} {network} {seed} {replicate}"
    return hashlib.sha256(text.encode()).hexdigest()[:24]
