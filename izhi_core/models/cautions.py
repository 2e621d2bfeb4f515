"""What can be simulated, but hardly as it was meant: each doubt after the key that it is about."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from izhi_core.errors import Key
from izhi_core.models.distributions import Drawn
from izhi_core.models.feasibility import place_of, weight_unit
from izhi_core.models.population import Population
from izhi_core.models.projection import Projection
from izhi_core.models.rosters import Roster
from izhi_core.models.sources import SpikeSource
from izhi_core.models.stimuli import PulseTrain, Recorded, Waveform

Doubts = Iterator[tuple[Key, str]]


def of_cells(population: Population, duration_ms: int, per_ms: int) -> Doubts:
    for parameter, message in population.warnings():
        yield ("parameters", parameter), message
    for i, each in enumerate(population.stimulus):
        if isinstance(each, Waveform):
            unit = population.equations.current_unit
            yield from _of_waveform(("stimulus", i), each, unit, duration_ms, per_ms)


def _of_waveform(key: Key, waveform: Any, unit: str, duration_ms: int, per_ms: int) -> Doubts:
    if isinstance(waveform, PulseTrain) and waveform.width_ms > waveform.period_ms:
        message = "width_ms is over period_ms, so each pulse ends where the next is due."
        yield (*key, "width_ms"), message
    if what := waveform.unresolved(per_ms):
        yield key, f"dt_ms {1 / per_ms:g} cannot resolve {what}"
    if isinstance(waveform, Recorded) and (
        doubt := waveform.absence(duration_ms) or waveform.unit_mismatch(unit)
    ):
        yield (*key, "file"), doubt


def of_source(source: SpikeSource, lowest_hz: float, duration_ms: int, per_ms: int) -> Doubts:
    if lowest_hz < -1e-9:
        message = f"the rate falls to {lowest_hz:.3g} Hz, and counts as 0 while it is negative."
        yield ("rate_hz",), f"{message} An `offset` keeps the waveform whole."
    for i, each in enumerate(source.waveforms):
        yield from _of_waveform(("rate_hz", i), each, "Hz", duration_ms, per_ms)
    if source.file:
        listed, last = source.listed, source.listed.times_ms.max()
        has_no_unit = any("without a unit" in each for each in listed.reading.understood)
        if has_no_unit and len(listed.times_ms) > 1 and last <= duration_ms / 100:
            message = (
                f"{listed.table.top}: the times are read as ms, but end at {last:g} in a run of "
                f"{duration_ms:,} ms, as seconds would. Write the unit in the header, as time_ms "
                "or time_s, or give `time_unit`."
            )
            yield ("file",), message


def of_projection(
    projection: Projection, rosters: list[Roster], current_unit: str, per_ms: int
) -> Doubts:
    weight = projection.weight
    if isinstance(weight, Drawn) and weight.is_plain and (mean := weight.gaussian[0]):
        share = weight.share_between(*sorted((0.0, -mean * np.inf)))
        if share > 0.001:
            message = f"{share:.1%} of these weights have the opposite sign to their mean. To draw "
            yield ("weight",), f"{message}those again, add `{'min' if mean > 0 else 'max'}: 0`."
    if projection.edges:
        yield from ((("edges",), x) for x in _of_edges(projection, rosters, current_unit, per_ms))


def _of_edges(
    projection: Projection, rosters: list[Roster], current_unit: str, per_ms: int
) -> Iterator[str]:
    if (listed := projection.listed_delays_ms) is not None:
        moves = np.abs(np.floor(listed * per_ms + 0.5) / per_ms - listed) / listed.clip(1e-9)
        if moves[k := int(moves.argmax())] > 0.05:
            yield (
                f"{place_of(projection, k)}: the delay of {listed[k]:g} ms is rounded to whole "
                f"steps of {1 / per_ms:g} ms, as all are. Use a smaller dt_ms if that matters."
            )
    unit, wanted = projection.listed.weight_unit, weight_unit(projection, current_unit)
    if unit not in ("", wanted) and "weight" not in projection.model_fields_set:
        yield (
            f"{projection.edges} gives the weights in {unit}, and this synapse takes {wanted}. "
            "They are not converted: set `weight` to the factor between the two."
        )
    for roster in dict.fromkeys(rosters):
        if roster.names is not None and len(roster.names) < roster.size:
            yield (
                f"the files name {len(roster.names):,} of the {roster.size:,} neurons of "
                f"'{roster.population}', which become its first ones. To fix each name's place, "
                "and to have misspelt ones refused, list the population's `names`."
            )
