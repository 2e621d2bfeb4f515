"""This is the kind of synapse `delta`."""

from dataclasses import dataclass

from izhi_core.models.synapses.kind import (
    NewState,
    Shortcut,
    SynapseKind,
    Update,
    take_arrivals,
)


@dataclass
class Delta(SynapseKind):
    """A spike moves the target's voltage at once."""

    meaning = "a jump of v by w"
    is_jump = True

    def update(self, steps_per_ms: int, new_state: NewState) -> Update:
        return Update(take_arrivals)

    def shortcut(self, steps_per_ms: int) -> Shortcut:
        return Shortcut()
