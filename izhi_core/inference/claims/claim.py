"""What every claim has, and what a check can make of one."""

import json
from dataclasses import dataclass, field
from enum import IntEnum, StrEnum, auto
from typing import ClassVar, NamedTuple

from izhi_core.inference.evidence import Evidence
from izhi_core.inference.explanations import explain, explain_any_saturation
from izhi_core.inference.limits import Limit
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.inference.wording import number, the
from izhi_core.study.conditions.axes import WINDOW


class Rank(IntEnum):
    """The parts of a report's findings, in their order."""

    ANSWER = auto()  # to a question that the study asks outright
    EFFECT = auto()
    INTERACTION = auto()
    SPREAD = auto()
    NULL_RESULT = auto()
    ASIDE = auto()  # effects on other populations than `analysis.population`
    BACKGROUND = auto()


class Outcome(StrEnum):
    """What becomes of a claim when its conditions are run at a finer step, or for longer."""

    HOLDS = "holds"
    RESIZED = "holds at another size"
    OTHER_STATE = "holds in another state"
    STILL_NONE = "still no effect"
    FADES = "fades"
    VANISHES = "vanishes"
    REVERSES = "reverses"
    UNCONFIRMED = "not confirmed"
    APPEARS = "an effect appears"
    DIFFERS = "differs"

    @property
    def held(self) -> bool:
        return self in (Outcome.HOLDS, Outcome.RESIZED, Outcome.OTHER_STATE, Outcome.STILL_NONE)


@dataclass(frozen=True)
class Check:
    """The one verdict of one check on one claim."""

    name: str  # "step" or "duration"
    outcome: Outcome
    again: tuple[Evidence, ...] = ()  # the claim's evidence, from the check's runs
    decisive: Evidence | None = None  # the row that the outcome turns on
    instead: str = ""  # what a claim that is no number comes out as, such as "undecided"
    setting_ms: float | None = None  # the check's step or duration, if all its runs have the same


class Picture(NamedTuple):
    """A run whose raster or trace stands beside a finding."""

    place: Place
    caption: str
    replicate: int = 0


class Curve(NamedTuple):
    """A measure along an axis or a sampled parameter, with all else as in `place`."""

    measure: str
    axis: str
    place: Place


@dataclass(frozen=True, kw_only=True)
class Claim:
    """One statement about a study, as data. A subclass gives at least `kind`, `rank` and `title`.

    The first row of `evidence` leads, and the first `stated` rows are those that the sentences
    assert. The others only fill in the table.
    """

    kind: ClassVar[str]  # the column `claim` of findings.csv
    sweep: Sweep = field(repr=False, compare=False)
    rank: Rank
    axis: str = ""
    evidence: tuple[Evidence, ...] = ()
    stated: int = 1
    weight: float = 0  # within a rank, the greater comes first
    checks: tuple[Check, ...] = ()

    @property
    def lead(self) -> Evidence:
        return self.evidence[0]

    @property
    def measure(self) -> str:
        return self.lead.measure if self.evidence else ""

    @property
    def population(self) -> str:
        return self.lead.population if self.evidence else ""

    @property
    def window(self) -> str:
        """Name the window that the claim is about, if the study has windows."""
        if WINDOW not in self.sweep.labels or not self.evidence:
            return ""
        return str(self.sweep.labels[WINDOW][self.lead.places[-1].at.get(WINDOW, 0)])

    @property
    def held(self) -> bool | None:
        """Tell whether the claim passed all its checks. It is None if there were none."""
        return all(each.outcome.held for each in self.checks) if self.checks else None

    @property
    def key(self) -> str:
        """Identify the claim by what it is about, so that its stored checks can be found again."""
        about = [
            (row.statistic, row.measure, [(place.population, place.at) for place in row.places])
            for row in self.evidence[:1]
        ]
        return json.dumps([type(self).__name__, self.axis, about], sort_keys=True)

    @property
    def follows_step_axis(self) -> bool:
        """Tell whether a `dt_ms` axis can serve as the claim's step check."""
        return True

    def title(self) -> str:
        """State the claim in one sentence, without its full stop."""
        raise NotImplementedError

    def detail(self) -> str:
        """Add what the title has no room for, in a sentence or two."""
        return ""

    def limit(self) -> str:
        """State the claim's main limit: the gravest of a stated row, or else any saturation."""
        for limit in Limit:
            for row in self.evidence[: self.stated]:
                if limit in row.limits:
                    return explain(self.sweep, limit, row)
        notes = (explain_any_saturation(self.sweep, row) for row in self.evidence)
        return next((note for note in notes if note), "")

    def subject(self, row: Evidence) -> str:
        """Name what a row of the evidence estimates, for the sentence on a check."""
        return the(self.sweep, row.measure, row.population)

    def heading(self, row: Evidence) -> str:
        """Name the same with its units, for the table."""
        return self.sweep.title(row.measure)

    def write(self, value: float, sign: str = "") -> str:
        """Write one of the evidence's numbers."""
        return number(value, sign)

    def places_to_check(self) -> list[Place]:
        """List the places that a check must run again."""
        return [place for row in self.evidence[: self.stated] for place in row.places]

    def recheck(self, there: Sweep, check: str) -> Check | None:
        """Judge the claim by `there`, in which its places were run again. None gives no verdict."""
        return None

    def pictures(self) -> list[Picture]:
        """List the runs to show beside the finding."""
        return []

    def curve(self) -> Curve | None:
        """Give the curve to show beside the finding."""
        return None

    def picture(self, place: Place, *axes: str) -> Picture:
        """Show the first run of a condition, captioned by these axes and by its window."""
        named = dict.fromkeys([*axes, WINDOW])
        return Picture(
            place, ", ".join(self.sweep.name(a, place.at[a]) for a in named if a in place.at)
        )
