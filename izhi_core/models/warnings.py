"""Warnings point out settings that can be simulated, but hardly do what their author meant.

Each function yields the warnings about one part of a network, with keys that start at that part.
"""

import re
from collections.abc import Iterator

import numpy as np

from izhi_core.errors import SettingWarning
from izhi_core.models.distributions import Drawn
from izhi_core.models.feasibility import weight_unit
from izhi_core.models.neuron_names import NeuronNames
from izhi_core.models.population import Population
from izhi_core.models.projection import Projection
from izhi_core.models.sources import SpikeSource
from izhi_core.models.stimuli import PulseTrain, Recorded, Waveform
from izhi_core.models.wiring.edge_list import EdgeFile
from izhi_core.models.wiring.matrix import MatrixFile

Warnings = Iterator[SettingWarning]

_NOTABLE_WRONG_SIGN = 0.001  # the share of a projection's weights that is worth a warning
_NOTABLE_ROUNDING = 0.05  # the share by which rounding may move a file's delay without one
_COLUMNS_OF_KEPT_WEIGHTS = ["projection", "source", "target", "weight", "delay_ms"]


def below(warnings: Warnings, *key: str | int) -> Warnings:
    """Put `key` in front of each warning's own."""
    for each in warnings:
        yield SettingWarning((*key, *each.key), each.message)


def of_cells(population: Population, duration_ms: int, steps_per_ms: int) -> Warnings:
    """Warn about a population's drawn parameters and its waveforms."""
    yield from population.warnings()
    for i, each in enumerate(population.stimulus):
        if isinstance(each, Waveform):
            unit = population.equations.current_unit
            yield from below(_of_waveform(each, unit, duration_ms, steps_per_ms), "stimulus", i)


def of_lesion(population: Population, duration_ms: int) -> Warnings:
    """Warn about a lesion that silences nothing."""
    lesion = population.silence
    if lesion is None:
        return
    if lesion.start_ms >= duration_ms:
        message = "the lesion starts after the run has ended. Start it earlier."
        yield SettingWarning(("silence",), message)
    elif population.size and not round(lesion.fraction * population.size):
        what = f"{lesion.fraction:g} of {population.size:,} neurons"
        message = f"the lesion of {what} rounds to none. Raise the fraction."
        yield SettingWarning(("silence",), message)


def _of_waveform(waveform: Waveform, unit: str, duration_ms: int, steps_per_ms: int) -> Warnings:
    """Warn about a waveform that will not arrive as it is written."""
    if isinstance(waveform, PulseTrain) and waveform.width_ms > waveform.period_ms:
        message = "width_ms is over period_ms, so each pulse ends where the next is due."
        yield SettingWarning(("width_ms",), message)
    unresolved = waveform.unresolved(steps_per_ms)
    if unresolved:
        yield SettingWarning((), f"dt_ms {1 / steps_per_ms:g} cannot resolve {unresolved}")
    if isinstance(waveform, Recorded):
        for problem in filter(None, (waveform.absence(duration_ms), waveform.unit_mismatch(unit))):
            yield SettingWarning(("file",), problem)


def of_source(
    source: SpikeSource, lowest_hz: float, duration_ms: int, steps_per_ms: int
) -> Warnings:
    """Warn about a source of spikes whose rate or times are probably not as meant."""
    if lowest_hz < -1e-9:
        message = f"the rate falls to {lowest_hz:.3g} Hz, and counts as 0 while it is negative."
        yield SettingWarning(("rate_hz",), f"{message} An `offset` keeps the waveform whole.")
    for i, each in enumerate(source.waveforms):
        yield from below(_of_waveform(each, "Hz", duration_ms, steps_per_ms), "rate_hz", i)
        if isinstance(each, Recorded) and _looks_like_khz(each):
            message = (
                f"{each.file.name} gives '{each.content.name}', which is read as Hz. "
                "For spikes per ms, set `gain: 1000`."
            )
            yield SettingWarning(("rate_hz", i, "file"), message)


def _looks_like_khz(rate: Recorded) -> bool:
    """Tell whether a recorded rate's header says "per ms", and the study has given no gain."""
    says_khz = re.search(r"(?i)khz|(/|per |_)ms\W*$", rate.content.name)
    return bool(says_khz) and "gain" not in rate.model_fields_set


def of_projection(
    projection: Projection, targets: list[Population], duration_ms: int, steps_per_ms: int
) -> Warnings:
    """Warn about a projection's weights and its learning."""
    units = {weight_unit(projection, each.equations.current_unit) for each in targets}
    if len(units) > 1:
        message = (
            f"the targets' models take this weight in {' and '.join(sorted(units))}. "
            "Give each population a projection of its own."
        )
        yield SettingWarning(("target",), message)
    if projection.synapse.reversal_mv is not None:
        yield from _of_conductance(projection, targets[0], steps_per_ms)
    yield from _of_learning(projection, duration_ms)
    weight = projection.weight
    if isinstance(weight, Drawn) and weight.normal and weight.is_plain:
        yield from _of_normal_weights(weight, mean=weight.normal[0])


def _of_normal_weights(weight: Drawn, mean: float) -> Warnings:
    """Warn if the tail of a normal distribution gives some weights the other sign."""
    if mean == 0:
        return
    share = weight.share_between(-np.inf, 0.0) if mean > 0 else weight.share_between(0.0, np.inf)
    if share > _NOTABLE_WRONG_SIGN:
        message = (
            f"{share:.1%} of these weights have the opposite sign to their mean. To draw "
            f"those again, add `{'min' if mean > 0 else 'max'}: 0`."
        )
        yield SettingWarning(("weight",), message)


def _of_learning(projection: Projection, duration_ms: int) -> Warnings:
    """Warn if a learning rule cannot act within the run, or has to guess the weights' sign."""
    rule = projection.plasticity
    if rule is None:
        return
    first_ms = min((start for start, stop in rule.periods_ms() if start < stop), default=np.inf)
    if rule.learning_rate and max(first_ms + 1e-9, getattr(rule, "every_ms", 0)) > duration_ms:
        key = "start_ms" if first_ms >= duration_ms else "every_ms"
        message = f"no weight can change within the run's {duration_ms:,} ms."
        yield SettingWarning(("plasticity", key), f"{message} Lower {key}, or run longer.")
    is_current = projection.synapse.reversal_mv is None
    is_blank = projection.has_listed_weights and projection.weight_range == (0, 0)
    sign_is_guessed = "weight" not in projection.model_fields_set and projection.sign > 0
    if is_current and is_blank and sign_is_guessed:
        message = (
            "all of the file's weights are 0, so they will grow positive. To confirm that, "
            "set `weight: 1`, and for inhibition `weight: -1`."
        )
        yield SettingWarning(("weight",), message)


def _of_conductance(projection: Projection, target: Population, steps_per_ms: int) -> Warnings:
    """Warn if one typical spike takes a typical target all the way to the reversal potential."""
    model, weight = target.equations, projection.weight
    p = model.pack(
        {k: x.span(0)[0] if isinstance(x, Drawn) else x for k, x in target.parameters.items()}
    )
    state = model.initial(float(model.v0), p)
    dv_per_current = model.derivative(state, 1.0, p)[0] - model.derivative(state, 0.0, p)[0]
    typical = weight.span(0)[1] if isinstance(weight, Drawn) else projection.weight_range[1]
    if typical * dv_per_current > steps_per_ms and not model.is_discrete:
        message = (
            f"one spike's {typical:g} {weight_unit(projection, model.current_unit)} takes v to its "
            "reversal within a step. Check the weight's unit, or use a smaller dt_ms."
        )
        yield SettingWarning(("weight",), message)


def of_matrix_labels(projections: dict[str, Projection]) -> Warnings:
    """Warn if two matrices list the same neurons of a population in different orders."""
    firsts: dict[tuple[str, frozenset[str]], tuple[list[str], str]] = {}
    for name, each in projections.items():
        if not isinstance(each.rule, MatrixFile):
            continue
        file = each.rule.matrix.name
        for end, labels in zip((each.source, each.target), each.rule.content.labels, strict=True):
            first_order, first_file = firsts.setdefault((end, frozenset(labels)), (labels, file))
            if labels != first_order:
                message = (
                    f"{file} has the neurons of '{end}' in another order than {first_file}. "
                    "List the population's `names`, and both are put in that order."
                )
                yield SettingWarning((name, "matrix"), message)
                break


def of_edge_values(
    projection: Projection, file: EdgeFile, current_unit: str, steps_per_ms: int
) -> Warnings:
    """Warn if an edge list's delays or weights will not act as the file has them."""
    delays = projection.listed_delays_ms
    if delays is not None:
        rounded = np.floor(delays * steps_per_ms + 0.5) / steps_per_ms
        moves = np.abs(rounded - delays) / delays.clip(1e-9)
        k = int(moves.argmax())
        if moves[k] > _NOTABLE_ROUNDING:
            message = (
                f"{file.place_of(k)}: the delay of {delays[k]:g} ms is rounded to whole steps of "
                f"{1 / steps_per_ms:g} ms, as all are. Use a smaller dt_ms if that matters, or "
                "write the unit in the header if it is not ms."
            )
            yield SettingWarning(("edges",), message)
    unit, wanted = file.listed.weight_unit, weight_unit(projection, current_unit)
    if unit not in ("", wanted) and "weight" not in projection.model_fields_set:
        message = (
            f"{file.edges} gives the weights in {unit}, and this synapse takes {wanted}. "
            "They are not converted: set `weight` to the factor between the two."
        )
        yield SettingWarning(("edges",), message)
    is_learnt = file.listed.table.names == _COLUMNS_OF_KEPT_WEIGHTS
    is_scaled = projection.weight != 1 and projection.weight_range != (0, 0)
    if is_learnt and (is_scaled or projection.delay_ms != 0):
        message = (
            f"{file.edges} holds learnt synapses, which `weight` multiplies and `delay_ms` "
            "lengthens here. Remove both to carry on from them."
        )
        yield SettingWarning(("edges",), message)


def of_edge_names(source: NeuronNames, target: NeuronNames) -> Warnings:
    """Warn if it had to be guessed which neurons the names in an edge list stand for."""
    are_guessed = source != target and not (source.elsewhere or target.elsewhere)
    in_both = set(source.names or ()) & set(target.names or ())
    if are_guessed and in_both:
        message = (
            f"'{min(in_both)}' is taken as a neuron of '{source.population}' and as another of "
            f"'{target.population}'. List each population's `names` to say whose it is."
        )
        yield SettingWarning(("edges",), message)
    for end in [source] if source == target else [source, target]:
        too_few = end.warning_of_unnamed()
        if too_few:
            yield SettingWarning(("edges",), too_few)
