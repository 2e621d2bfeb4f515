"""Every comparison with the baseline that a study holds, tested together as one family.

A study with four populations, three windows and four measures has dozens of chances to find an
effect that is not there. So nothing counts as clear until all of them are allowed for.
"""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from izhi_core.inference import criteria, limits
from izhi_core.inference.claims import scope
from izhi_core.inference.evidence import Evidence, observe, observe_many, quoted_limits, summary
from izhi_core.inference.limits import MISLEADING, Limit
from izhi_core.inference.statistics import weighted_discoveries, weighted_holm
from izhi_core.inference.sweep import Index, Place, Sweep, per_sweep
from izhi_core.measures.arithmetic import ratio


def told_measures(sweep: Sweep) -> list[str]:
    """List the headline measures, without those that only echo an earlier one."""
    headline = sweep.headline
    return [
        name for k, name in enumerate(headline) if sweep.traits(name).echoes not in headline[:k]
    ]


def fair_measure(sweep: Sweep, measure: str, places: Sequence[Place]) -> str:
    """Give the measure, or its size-free form if the places differ in their number of neurons."""
    sides = [sweep.index(place) for place in places]
    instead = sweep.traits(measure).size_free
    return instead if instead and _needs_size_free(sweep, measure, sides) else measure


def _needs_size_free(sweep: Sweep, measure: str, sides: Sequence[Index]) -> np.ndarray:
    differ = [limits.differ_in(sweep, "measured_neurons", sides[0], side) for side in sides]
    return np.any(differ, axis=0) & (sweep.traits(measure).size_free in sweep.metrics)


def observe_fairly(sweep: Sweep, measure: str, *places: Place) -> Evidence:
    """Gather the evidence on a headline measure, in the form that suits these places."""
    return observe(sweep, fair_measure(sweep, measure, places), *places)


def screen(sweep: Sweep, measure: str, sides: Sequence[Index]) -> pd.DataFrame:
    """Make a row for each of many comparisons. Each side is an index of one-dimensional arrays."""
    table, instead = _screened(sweep, measure, sides), sweep.traits(measure).size_free
    needs_other = _needs_size_free(sweep, measure, sides)
    if instead and needs_other.any():
        table.loc[needs_other] = _screened(sweep, instead, sides).loc[needs_other]
    return table.assign(
        measure=measure, population=np.array(sweep.populations, object)[sides[0][0]]
    )


def _screened(sweep: Sweep, measure: str, sides: Sequence[Index]) -> pd.DataFrame:
    seen = observe_many(sweep, measure, sides)
    found, result = quoted_limits(sweep, measure, sides, seen), seen.result
    nowhere = np.zeros(result.mean.shape, bool)
    is_misleading = np.any([found.get(limit, nowhere) for limit in MISLEADING], axis=0)
    saturated = limits.of_values(sweep, measure).get(Limit.SATURATED, np.zeros(sweep.shape, bool))
    is_usable = seen.has_enough_runs & ~is_misleading
    is_saturated = found.get(Limit.SATURATED, nowhere)
    is_narrow = np.maximum(-result.low, result.high) <= seen.margin
    columns = {
        "change": result.mean,
        "low": result.low,
        "high": result.high,
        "p_value": result.p_value,
        "margin": seen.margin,
        "size": seen.size,
        "spread": seen.spread,
        "has_value": np.any([summary(sweep, measure).n[side] > 0 for side in sides], axis=0),
        "has_pairs": seen.has_enough_runs,
        "is_usable": is_usable,
        "is_at_chance": found.get(Limit.CHANCE, nowhere),
        "is_saturated": is_saturated,
        "is_always_saturated": np.all([saturated[side] for side in sides], axis=0),
        "is_large": (np.abs(result.mean) >= seen.margin) & (result.mean != 0),
        "is_ruled_out": is_usable & is_narrow & ~is_saturated,
    }
    return pd.DataFrame(columns | {f"mean_{k}": mean for k, mean in enumerate(seen.means)})


def is_clear(
    table: pd.DataFrame, is_tested: pd.Series, causes: pd.Series, risk: float
) -> np.ndarray:
    """Tell which of the tested rows are beyond chance. `causes` says whose finding each would be.

    A cause passes by the best that its rows show together, and the chance that any cause without
    an effect passes is at most `risk`. Of the rows that are then called clear, 5% may be wrong.
    """
    p_values = table.p_value.to_numpy()
    weights = np.where(is_tested & np.isfinite(p_values), table.spread**2, 0)
    members = list(table.groupby(causes.to_numpy(), sort=False).indices.values())
    within = np.full(len(table), np.nan)
    for rows in members:
        within[rows] = weighted_discoveries(p_values[rows], weights[rows])
    of_causes = np.array([np.fmin.reduce(within[rows]) for rows in members])
    totals = np.array([weights[rows].sum() for rows in members])
    has_passed = np.zeros(len(table), bool)
    for rows, p_value in zip(members, weighted_holm(of_causes, totals), strict=True):
        has_passed[rows] = p_value < risk
    return has_passed & (within < criteria.ALPHA)


def grid_of_places(sweep: Sweep, start: Place, *axes: str) -> tuple[np.ndarray, dict[str, Any]]:
    """List each told population with each combination of values that leaves `start` on all `axes`.

    It gives the populations' numbers, and the positions on every axis, as flat arrays.
    """
    told = [sweep.populations.index(name) for name in scope.told_populations(sweep)]
    others = [np.delete(np.arange(len(sweep.labels[axis])), start.at[axis]) for axis in axes]
    population, *positions = (each.ravel() for each in np.meshgrid(told, *others, indexing="ij"))
    return population, {**start.at, **dict(zip(axes, positions, strict=True))}


def side(sweep: Sweep, population: np.ndarray, at: dict[str, Any]) -> Index:
    """Make the index of many places from flat arrays."""
    return (population, *(at[axis] for axis in sweep.axes))


def shares_differ(sweep: Sweep, before: Index, after: Index) -> np.ndarray:
    """Tell where the populations make up other shares of the network on the two sides."""
    sizes = np.nan_to_num(sweep.mean_record("measured_neurons"))
    shares = ratio(sizes, sizes[-1])
    found = np.zeros(len(before[0]), bool)
    for name in scope.parts(sweep):
        own = shares[sweep.populations.index(name)]
        found |= np.abs(own[after[1:]] - own[before[1:]]) > 1e-3
    return found


@per_sweep
def comparisons(sweep: Sweep) -> pd.DataFrame:
    """Make a row for each axis, value, window, population and headline measure.

    Beside the columns of `screen` it has `axis`, `position`, `start` (among `scope.starts`),
    `shares_differ`, `is_clear`, and `is_effect` for a clear change that may be of a size that
    matters. `cause` is what one finding is about: a numeric axis, or one value of any other axis.
    The table is empty if there is nothing to compare, or no way to rule out chance.
    """
    tables = list(_along_each_axis(sweep)) if sweep.has_intervals else []
    table = pd.concat(tables or [_no_comparisons(sweep)], ignore_index=True)
    # That a rate goes into saturation is a finding. What the step does to other measures is none.
    rates = [name for name in sweep.headline if is_rate(sweep, name)]
    may_be_told = ~table.is_saturated | (table.measure.isin(rates) & ~table.is_always_saturated)
    is_tested = table.is_usable & may_be_told
    table["is_clear"] = is_clear(table, is_tested, table.cause, criteria.RISK_OF_EFFECTS)
    table["is_effect"] = table.is_clear & ~table.is_ruled_out
    return table


def _no_comparisons(sweep: Sweep) -> pd.DataFrame:
    """Make a table with the usual columns and no row."""
    nowhere = side(sweep, np.zeros(0, int), dict(sweep.baseline))
    table = screen(sweep, sweep.headline[0], [nowhere, nowhere])
    return table.assign(axis="", position=0, start=0, cause="", shares_differ=False)


def is_rate(sweep: Sweep, measure: str) -> bool:
    """Tell whether the measure is a firing rate, which is what saturates."""
    traits = sweep.traits(measure)
    return traits.tells_state and traits.is_mean_over_neurons


def _along_each_axis(sweep: Sweep) -> Iterator[pd.DataFrame]:
    sizes = sweep.mean_record("measured_neurons")
    is_absent = np.isnan(sizes) & np.isfinite(sizes[-1])
    for axis in scope.compared_axes(sweep):
        for number, start in enumerate(scope.starts(sweep, axis)):
            population, at = grid_of_places(sweep, start, axis)
            before, after = side(sweep, population, dict(start.at)), side(sweep, population, at)
            is_imposed = scope.is_silenced(sweep, axis)[population, at[axis]]
            is_kept = ~(is_imposed | is_absent[before] | is_absent[after])
            differ = shares_differ(sweep, before, after)
            cause = axis if sweep.is_numeric(axis) else [f"{axis} {k}" for k in at[axis]]
            for measure in told_measures(sweep):
                table = screen(sweep, measure, [before, after])
                own = {"axis": axis, "position": at[axis], "start": number, "cause": cause}
                own["shares_differ"] = differ
                yield table.assign(**own)[is_kept]


def places_of(sweep: Sweep, row: Any) -> tuple[Place, Place]:
    """Give the two places that a row of `comparisons` compares."""
    before = scope.starts(sweep, row.axis)[row.start].of(row.population)
    return before, before.moved({row.axis: int(row.position)})


def evidence_of(sweep: Sweep, row: Any) -> Evidence:
    """Gather the evidence that a row of `comparisons` sums up."""
    return observe_fairly(sweep, row.measure, *places_of(sweep, row))


def largest(rows: pd.DataFrame) -> Any:
    """Give the row with the largest relative change."""
    return rows.loc[rows["size"].idxmax()]


def leading_rows(sweep: Sweep, rows: pd.DataFrame) -> pd.DataFrame:
    """Narrow rows down to those of the measure that should lead a finding.

    Sound numbers come before saturated ones, and large changes before small ones. Then comes the
    order of the headline, unless a later measure changes far more.
    """
    for is_preferred in (rows.is_large & ~rows.is_saturated, rows.is_large, ~rows.is_saturated):
        if is_preferred.any():
            rows = rows[is_preferred]
            break
    sizes = rows.groupby("measure")["size"].max()
    enough = criteria.LEAD_MEASURE_SHARE * sizes.max()
    return rows[rows.measure == next(k for k in sweep.headline if sizes.get(k, -1) >= enough)]


def leading_row(sweep: Sweep, table: pd.DataFrame, clear: pd.DataFrame) -> Any:
    """Choose the measure, population, window and value that a finding leads with.

    That is the population that changes most. The whole network leads if all change alike.
    """
    asked = clear[clear.population == sweep.asked_population]
    rows = leading_rows(sweep, asked if len(asked) else clear)
    of_parts = rows[rows.population != sweep.whole]
    if of_parts.empty:
        return largest(rows)
    best = largest(of_parts)
    others = in_every_population(table, best)
    least = criteria.ALIKE_POPULATIONS_SHARE * best["size"]
    are_alike = ((others.change * best.change > 0) & (others["size"] >= least)).all()
    whole = rows[rows.index.isin(others.index) & (rows.population == sweep.whole)]
    return largest(whole) if are_alike and len(whole) else best


def in_every_population(table: pd.DataFrame, row: Any) -> pd.DataFrame:
    """Give the same comparison as `row` in every population that has a value."""
    keys = [
        key for key in ("cause", "position", "moderator_at", "start", "measure") if key in table
    ]
    return table[(table[keys] == row[keys]).all(axis=1) & table.has_value]
