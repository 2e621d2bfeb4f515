"""What can be simulated, but hardly as it was meant: each doubt after the key that it is about."""

import re
from collections.abc import Iterator
from typing import Any

import numpy as np

from izhi_core.errors import Key
from izhi_core.files.matrices import Matrix
from izhi_core.models.distributions import Drawn
from izhi_core.models.feasibility import place_of, weight_unit
from izhi_core.models.neuron_names import NeuronNames
from izhi_core.models.population import Population
from izhi_core.models.projection import Projection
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


def of_lesion(population: Population, duration_ms: int) -> Doubts:
    if lesion := population.silence:
        if lesion.start_ms >= duration_ms:
            yield ("silence",), "the lesion starts after the run has ended. Start it earlier."
        elif population.size and not round(lesion.fraction * population.size):
            what = f"{lesion.fraction:g} of {population.size:,} neurons"
            yield ("silence",), f"the lesion of {what} rounds to none. Raise the fraction."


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
        is_as_written = isinstance(each, Recorded) and "gain" not in each.model_fields_set
        if is_as_written and re.search(r"(?i)khz|(/|per |_)ms\W*$", each.content.name):
            message = f"{each.file.name} gives '{each.content.name}', which is read as Hz."
            yield ("rate_hz", i, "file"), f"{message} For spikes per ms, set `gain: 1000`."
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
    projection: Projection,
    rosters: list[NeuronNames],
    targets: list[Population],
    duration_ms: int,
    per_ms: int,
) -> Doubts:
    weight, current_unit = projection.weight, targets[0].equations.current_unit
    if len(units := {weight_unit(projection, x.equations.current_unit) for x in targets}) > 1:
        message = f"the targets' models take this weight in {' and '.join(sorted(units))}."
        yield ("target",), f"{message} Give each population a projection of its own."
    if projection.synapse.reversal_mv is not None:
        yield from _of_conductance(projection, targets[0], per_ms)
    if (rule := projection.plasticity) and rule.learning_rate:
        first_ms = min((start for start, stop in rule.periods_ms() if start < stop), default=np.inf)
        if max(first_ms + 1e-9, getattr(rule, "every_ms", 0)) > duration_ms:
            key = "start_ms" if first_ms >= duration_ms else "every_ms"
            message = f"no weight can change within the run's {duration_ms:,} ms."
            yield ("plasticity", key), f"{message} Lower {key}, or run longer."
    if rule and _has_lost_its_sign(projection):
        message = "all of the file's weights are 0, so they will grow positive. To confirm that, "
        yield ("weight",), f"{message}set `weight: 1`, and for inhibition `weight: -1`."
    if isinstance(weight, Drawn) and weight.is_plain and (mean := weight.gaussian[0]):
        share = weight.share_between(*sorted((0.0, -mean * np.inf)))
        if share > 0.001:
            message = f"{share:.1%} of these weights have the opposite sign to their mean. To draw "
            yield ("weight",), f"{message}those again, add `{'min' if mean > 0 else 'max'}: 0`."
    if projection.edges:
        yield from ((("edges",), x) for x in _of_edges(projection, rosters, current_unit, per_ms))


def _has_lost_its_sign(projection: Projection) -> bool:
    is_current = projection.synapse.reversal_mv is None
    is_blank = projection.has_listed_weights and projection.weight_range == (0, 0)
    is_guessed = "weight" not in projection.model_fields_set and projection.sign > 0
    return is_current and is_blank and is_guessed


def of_labels(projections: dict[str, Projection]) -> Doubts:
    """Without `names`, each matrix numbers a population's neurons in its own order."""
    firsts: dict[tuple[str, frozenset[str]], tuple[list[str], str]] = {}
    for name, each in projections.items():
        if each.matrix and isinstance(each.content, Matrix):
            for end, labels in zip((each.source, each.target), each.content.labels, strict=True):
                order, file = firsts.setdefault(
                    (end, frozenset(labels)), (labels, each.matrix.name)
                )
                if order != labels:
                    message = (
                        f"{each.matrix.name} has the neurons of '{end}' in another order than "
                        f"{file}. List the population's `names`, and both are put in that order."
                    )
                    yield (name, "matrix"), message
                    break


def _of_conductance(projection: Projection, target: Population, per_ms: int) -> Doubts:
    model, weight = target.equations, projection.weight
    p = model.pack(
        {k: x.span(0)[0] if isinstance(x, Drawn) else x for k, x in target.parameters.items()}
    )
    state = model.initial(float(model.v0), p)
    per_current = model.derivative(state, 1.0, p)[0] - model.derivative(state, 0.0, p)[0]
    typical = weight.span(0)[1] if isinstance(weight, Drawn) else projection.weight_range[1]
    if typical * per_current > per_ms and not model.is_discrete:
        message = (
            f"one spike's {typical:g} {weight_unit(projection, model.current_unit)} takes v to its "
            "reversal within a step. Check the weight's unit, or use a smaller dt_ms."
        )
        yield ("weight",), message


def _of_edges(
    projection: Projection, rosters: list[NeuronNames], current_unit: str, per_ms: int
) -> Iterator[str]:
    if (listed := projection.listed_delays_ms) is not None:
        moves = np.abs(np.floor(listed * per_ms + 0.5) / per_ms - listed) / listed.clip(1e-9)
        if moves[k := int(moves.argmax())] > 0.05:
            yield (
                f"{place_of(projection, k)}: the delay of {listed[k]:g} ms is rounded to whole "
                f"steps of {1 / per_ms:g} ms, as all are. Use a smaller dt_ms if that matters, or "
                "write the unit in the header if it is not ms."
            )
    unit, wanted = projection.listed.weight_unit, weight_unit(projection, current_unit)
    if unit not in ("", wanted) and "weight" not in projection.model_fields_set:
        yield (
            f"{projection.edges} gives the weights in {unit}, and this synapse takes {wanted}. "
            "They are not converted: set `weight` to the factor between the two."
        )
    is_ours = projection.listed.table.names == [
        "projection",
        "source",
        "target",
        "weight",
        "delay_ms",
    ]
    is_scaled = projection.weight != 1 and projection.weight_range != (0, 0)
    if is_ours and (is_scaled or projection.delay_ms != 0):
        yield (
            f"{projection.edges} holds learnt synapses, which `weight` multiplies and `delay_ms` "
            "lengthens here. Remove both to carry on from them."
        )
    source, target = rosters
    are_guessed = source != target and not (source.elsewhere or target.elsewhere)
    if are_guessed and (both := set(source.names or ()) & set(target.names or ())):
        yield (
            f"'{min(both)}' is taken as a neuron of '{source.population}' and as another of "
            f"'{target.population}'. List each population's `names` to say whose it is."
        )
    for roster in dict.fromkeys(rosters):
        if roster.names is not None and len(roster.names) < roster.size:
            yield (
                f"the files name {len(roster.names):,} of the {roster.size:,} neurons of "
                f"'{roster.population}', which become its first ones. To fix each name's place, "
                "and to have misspelt ones refused, list the population's `names`."
            )
