"""The claims of a sample, which has no baseline: what goes with each sampled parameter."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from izhi_core.inference import criteria, limits, scales
from izhi_core.inference.claims import comparisons, scope
from izhi_core.inference.claims.claim import Check, Claim, Curve, Outcome, Picture, Rank
from izhi_core.inference.evidence import Evidence, Statistic, summary
from izhi_core.inference.importance import sensitivity_table
from izhi_core.inference.limits import MISLEADING
from izhi_core.inference.shapes import Shape
from izhi_core.inference.statistics import Estimate, estimate, holm, mean_of
from izhi_core.inference.sweep import Place, Sweep
from izhi_core.inference.wording import capital, context, number, quoted, sentences, the
from izhi_core.measures.arithmetic import ratio
from izhi_core.wording import listed


@dataclass(frozen=True, kw_only=True)
class _OfParameter(Claim):
    """Its `axis` is a sampled parameter, and its rows are partial rank correlations with that."""

    def subject(self, row: Evidence) -> str:
        return f"the rank correlation with {super().subject(row)}"

    def heading(self, row: Evidence) -> str:
        return str(self.sweep.metrics[row.measure].attrs.get("long_name", row.measure))

    def _again(self, there: Sweep) -> tuple[Evidence, ...]:
        found = []
        for row in self.evidence:
            table = sensitivity_table(there, row.measure, row.places[0].at)
            own = table[(table.parameter == self.axis) & (table.population == row.population)]
            found.append(_evidence(own.iloc[0], row.places[0]))
        return tuple(found)


@dataclass(frozen=True, kw_only=True)
class Trend(_OfParameter):
    """A measure rises or falls with a parameter, once the others are allowed for.

    The stated rows after the first are the populations in which it goes the other way.
    """

    kind = "effect"
    shape: Shape

    def title(self) -> str:
        course = {Shape.PEAK: "rises and then falls", Shape.DIP: "falls and then rises"}.get(
            self.shape, "rises" if self.lead.estimate > 0 else "falls"
        )
        name = the(self.sweep, self.measure, self.population)
        return capital(
            f"{name} {course} with {self.axis}{context(self.sweep, self.lead.places[0])}"
        )

    def detail(self) -> str:
        opposed = listed([quoted(row.population) for row in self.evidence[1 : self.stated]])
        verb = "falls" if self.lead.estimate > 0 else "rises"
        return sentences(
            f"Allowing for the other parameters, their rank correlation over {self.lead.n:,} "
            f"points is {number(self.lead.estimate)}.",
            f"In {opposed} it {verb} instead." if opposed else "",
        )

    def limit(self) -> str:
        if self.sweep.has_intervals:
            return ""
        return (
            "All points share the random numbers of one replicate. Raise replicates to vary them."
        )

    def recheck(self, there: Sweep, check: str) -> Check:
        again = self._again(there)
        for old, new in zip(self.evidence[: self.stated], again, strict=False):
            holds = new.low * new.high > 0 and new.estimate * old.estimate > 0
            is_weaker = abs(new.estimate) < min(abs(old.low), abs(old.high))
            if is_weaker and new.estimate / old.estimate < criteria.FADED_BELOW[check]:
                return Check(check, Outcome.FADES if holds else Outcome.VANISHES, again, new)
            if not holds:
                return Check(check, Outcome.UNCONFIRMED, again, new)
        return Check(check, Outcome.HOLDS, again, again[0])

    def curve(self) -> Curve:
        return Curve(self.measure, self.axis, self.lead.places[0].moved({"sample": 0}))

    def pictures(self) -> list[Picture]:
        """Show two points that are far apart in this parameter, and middling in the others."""
        values = pd.DataFrame(
            {name: self.sweep.metrics[name].values for name in self.sweep.sampled}
        )
        ranks = values.rank(pct=True) - 0.5
        off = (ranks.drop(columns=self.axis) ** 2).sum(axis=1)
        points = [int((off + 2 * (ranks[self.axis] - end) ** 2).argmin()) for end in (-0.5, 0.5)]
        return [
            Picture(
                self.lead.places[0].moved({"sample": k}),
                f"{self.axis} {number(values[self.axis][k])} (point {k})",
            )
            for k in points
        ]


@dataclass(frozen=True, kw_only=True)
class NoTrend(_OfParameter):
    """Every interval rules out a strong correlation. The row is the one that comes nearest."""

    kind = "no_effect"

    def title(self) -> str:
        return f"No headline measure rises or falls strongly with {self.axis}"

    def limit(self) -> str:
        return "A peak or a dip within its range would not show in a rank correlation."

    def recheck(self, there: Sweep, check: str) -> Check:
        again = self._again(there)
        table = _correlations(there)
        if table.empty or not (table.is_effect & (table.parameter == self.axis)).any():
            return Check(check, Outcome.STILL_NONE, again)
        return Check(check, Outcome.DIFFERS, again, instead="a clear trend")


@dataclass(frozen=True, kw_only=True)
class OpenTrend(NoTrend):
    """The intervals allow a strong correlation as well as none."""

    kind = "undecided"

    def title(self) -> str:
        return f"It is undecided whether {self.axis} has an effect"

    def limit(self) -> str:
        if not self.evidence:
            return "No headline measure varies and is sound at enough of the points."
        size = max(128, 2 ** int(np.log2(2 * len(self.sweep.labels["sample"]))))
        return f"The sample allows a strong trend as well as none. Sample {size:,} points."


def find_trends(sweep: Sweep) -> list[Claim]:
    """Make a claim for each sampled parameter."""
    if "sample" not in sweep.swept or not scope.has_effects(sweep):
        return []
    table, found = _correlations(sweep), list[Claim]()
    for name in sweep.sampled:
        common: dict[str, Any] = {"sweep": sweep, "axis": name, "rank": Rank.NULL_RESULT}
        rows = table[table.parameter == name] if len(table) else table
        if rows.empty or rows.prcc.isna().all():
            found.append(OpenTrend(**common))
        elif rows.is_effect.any():
            found.append(_trend(sweep, name, rows))
        else:
            reach = np.fmax(-rows.ci_low, rows.ci_high)
            widest = rows.loc[reach.idxmax()]
            is_ruled_out = (reach < criteria.STRONG_CORRELATION) | ~rows.varies
            kind = NoTrend if is_ruled_out.all() else OpenTrend
            found.append(kind(**common, evidence=(_evidence(widest, widest.place),)))
    return found


def _correlations(sweep: Sweep) -> pd.DataFrame:
    """Make a row for each parameter, window, population and sound headline measure."""
    tables = []
    for start in scope.starts(sweep, "sample"):
        for measure in comparisons.told_measures(sweep):
            table = sensitivity_table(sweep, measure, start.at)
            at = {axis: k for axis, k in start.at.items() if axis != "sample"}
            for name in scope.told_populations(sweep):
                line = sweep.line(start.of(name), "sample")
                if _is_sound(sweep, measure, line):
                    means = summary(sweep, measure).mean[line]
                    width = np.fmax.reduce(means) - np.fmin.reduce(means)
                    varies = width > scales.margin(sweep, measure, mean_of(means))
                    own = table[table.population == name]
                    tables.append(own.assign(varies=varies, place=[Place(name, at)] * len(own)))
    if not tables:
        return pd.DataFrame()
    table = pd.concat(tables, ignore_index=True)
    # The interval is symmetric in Fisher's z, which gives the p-value that goes with it.
    low, high = (np.arctanh(end * (1 - 1e-15)) for end in (table.ci_low, table.ci_high))
    errors = ratio((low + high).abs(), high - low) * -ndtri(criteria.ALPHA / 2)
    is_clear = holm(2 * ndtr(-errors)[None])[0] < criteria.RISK_OF_TRENDS
    is_strong = table.prcc.abs() >= criteria.LEAST_CORRELATION
    return table.assign(is_effect=is_clear & is_strong & table.varies)


def _is_sound(sweep: Sweep, measure: str, line: Any) -> bool:
    """Tell whether few points are biased, as their bias would follow the rate.

    Saturated points keep their ranks, so they do no harm.
    """
    found = limits.of_values(sweep, measure)
    is_biased = np.any([found[limit][line] for limit in found if limit in MISLEADING], axis=0)
    return bool(is_biased.mean() <= criteria.MOST_BIASED_POINTS)


def _evidence(row: Any, place: Place) -> Evidence:
    numbers = float(row.prcc), float(row.ci_low), float(row.ci_high)
    return Evidence(Statistic.CORRELATION, row.measure, (place,), *numbers, int(row.n_points))


def _trend(sweep: Sweep, name: str, rows: pd.DataFrame) -> Trend:
    effects = rows[rows.is_effect].assign(size=rows.prcc**2, is_large=True, is_saturated=False)
    asked = effects[effects.population == sweep.asked_population]
    leading = comparisons.leading_rows(sweep, asked if len(asked) else effects)
    lead = comparisons.largest(leading)
    is_alike = leading["size"] >= criteria.ALIKE_POPULATIONS_SHARE * lead["size"]
    alike = leading[is_alike & (leading.prcc * lead.prcc > 0)]
    if set(alike.population) == set(scope.told_populations(sweep)) >= {sweep.whole}:
        lead = comparisons.largest(alike[alike.population == sweep.whole])
    is_beside = (rows.measure == lead.measure) | (rows.place == lead.place)
    others = rows[is_beside & rows.prcc.notna()].drop(index=lead.name)
    is_alongside = pd.Series(
        [place.at == lead.place.at for place in others.place], others.index, bool
    )
    is_opposed = others.is_effect & (others.measure == lead.measure) & (others.prcc * lead.prcc < 0)
    is_opposed &= is_alongside & (others.population != sweep.whole)
    others = pd.concat([others[is_opposed], others[~is_opposed]])
    return Trend(
        sweep=sweep,
        rank=Rank.EFFECT if sweep.asked_population in (None, lead.population) else Rank.ASIDE,
        axis=name,
        evidence=tuple(_evidence(row, row.place) for row in (lead, *others.itertuples())),
        stated=1 + int(is_opposed.sum()),
        weight=lead["size"],
        shape=_shape(sweep, name, lead.measure, lead.place),
    )


def _shape(sweep: Sweep, name: str, measure: str, place: Place) -> Shape:
    """Compare the quarters of the parameter's range, as a rank correlation sees no turn."""
    ranks = pd.Series(summary(sweep, measure).mean[sweep.line(place, "sample")]).rank().to_numpy()
    quarters = np.array_split(ranks[np.argsort(sweep.metrics[name].values)], 4)
    first, *inner, last = map(estimate, quarters)

    def errors_above(one: Estimate, other: Estimate) -> float:
        error = np.sqrt(ratio(one.sd**2, one.n) + ratio(other.sd**2, other.n))
        return float(ratio(one.mean - other.mean, error + 1e-9))

    for sign, shape in ((1, Shape.PEAK), (-1, Shape.DIP)):
        for each in inner:
            lead = min(sign * errors_above(each, end) for end in (first, last))
            if lead > criteria.TURN_IN_SAMPLE_ERRORS:
                return shape
    return Shape.PLAIN
