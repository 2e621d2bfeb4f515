"""What a column's name says: its quantity and its unit."""

import re
from functools import lru_cache
from typing import Literal, NamedTuple

from izhi_core.files.units import ElectricUnit, electric_unit, time_unit, words_of

_TIME = {"time", "times", "timestamp", "timestamps", "timepoint", "timepoints", "elapsed"}
_TIME |= {"zeit", "temps", "tiempo", "tempo", "tijd"}
_SHORT_TIME = {"t", "ts", "tt", "tvec"}
_CURRENT = {"current", "currents", "curr", "cur", "strom", "courant", "corriente", "corrente"}
_SHORT_CURRENT = re.compile(r"i(inj|ext|app|stim|syn|cmd|in|m|mem|mon|hold|e)?")
_INPUT = {"stim", "stimulus", "input", "command", "cmd", "injected", "drive", "amplitude"}
_VOLTAGE = {"voltage", "voltages", "potential", "vm", "vmem", "vmon", "vsoma", "vcmd", "spannung"}
_ABOUT = {"at", "for", "vs", "over"}
_SAMPLES = {"sample", "samples", "frame", "frames", "point", "points", "tick", "ticks"}
_INDEX = {"index", "idx", "ind", "row", "n", "k", "no", "nr", "number", "id", "step", "steps"}

# Words that make a time a count: `time_step`, `delay (bins)`, `spike_sample`.
_COUNTED = re.compile(r"(time|t)?(steps?|bins?|samples?|frames?|ticks?|idx|index)|iterations?|dt")
# Units that a time may have and that izhi does not convert.
_OTHER_UNIT = re.compile(r"[fpcdk](s|sec)|\w+seconds?|days?|weeks?|years?|au|tau|cycles?|periods?")
_LONGEST_SYMBOL = 3  # letters. A longer word in brackets is more likely a remark than a unit
_BRACKETS = re.compile(r"[(\[{<]([^)\]}>]*)")
_MS_AS_A_POWER = re.compile(r"(10\^?[-−]3|1e-0*3|0\.001) ?s")
# PV cells, layer V, and a holding potential as in `EPSC (-70 mV)`.
_NO_VOLTS = r"(?:^|[\W_])[FPN]V$|(?i:layer|lamina)[ _]?V$|(?:[(\[]|at )[-−+]?\d+ ?mV[)\]]?$"
_NO_AMPERES = r"(?:^|[\W_])a$|^(?:\w* )?A$|Na$"  # `cell A`, `I_Na`
_INDEX_NAME = re.compile(r"|unnamed: ?0(\.\d)?|\.\.\.1|#", re.IGNORECASE)
_DEFAULT_NAME = re.compile(r"|x|(v|x|var|col|column|f|unnamed:|\.\.\.)?[ _]?\d+", re.IGNORECASE)

# `samples` numbers a recording's samples. A `duration` is anything else in a unit of time.
Quantity = Literal["time", "current", "input", "voltage", "samples", "index", "duration", ""]


class Heading(NamedTuple):
    """The meaning of a column's name."""

    quantity: Quantity
    unit: str = ""
    is_bare: bool = False  # it has no words but the quantity and the unit


class TimeScale(NamedTuple):
    """What the name of a column of times says about their unit. At most one field is set."""

    unit: str = ""  # a key of MS_IN
    is_counted: bool = False  # in steps or samples
    unknown_unit: str = ""
    remark: str = ""  # words in brackets, which are probably no unit


def is_unnamed(name: str) -> bool:
    """Tell whether a name is what pandas or R put above an index."""
    return bool(_INDEX_NAME.fullmatch(name))


def is_default_name(name: str) -> bool:
    """Tell whether a name only numbers its column, as R's `V1` and MATLAB's `Var1` do."""
    return bool(_DEFAULT_NAME.fullmatch(name))


@lru_cache(maxsize=1024)  # as each step asks about the same names
def time_scale(name: str) -> TimeScale:
    """Read the unit from the name of a column that is known to hold times."""
    words, brackets = _words_in(name), _BRACKETS.findall(name[:200])
    inside = [word for each in brackets for word in words_of(each)]
    if any(_MS_AS_A_POWER.fullmatch(each.strip()) for each in brackets):
        return TimeScale("ms")
    spelled = _word_of_unit(words, inside)
    if spelled:
        before = words[words.index(spelled) - 1]
        if before.isdigit() and (len(inside) > 1 or len(_other_words(words, spelled)) > 2):
            return TimeScale(unknown_unit=" ".join(brackets) or f"{before} {spelled}")  # 0.1 s
        return TimeScale(time_unit(spelled))
    if any(map(_COUNTED.fullmatch, words)) or _SAMPLES.intersection(inside):
        return TimeScale(is_counted=True)
    letters = "".join(inside)
    is_symbol = letters.isalpha() and len(letters) <= _LONGEST_SYMBOL
    if is_symbol or any(map(_OTHER_UNIT.fullmatch, inside)):
        return TimeScale(unknown_unit=" ".join(brackets))
    if len(words) > 1 and _OTHER_UNIT.fullmatch(words[-1]):
        return TimeScale(unknown_unit=words[-1])
    return TimeScale(remark=" ".join(brackets))


@lru_cache(maxsize=1024)
def heading(name: str) -> Heading:
    """Read the quantity and the unit from a column's name."""
    words, electric = _words_in(name), _electric_unit_in(name)
    time = None if electric else _as_time(name)
    if time and time.quantity == "time":
        return time
    unit, first = electric.symbol if electric else "", words[0] if words else ""
    is_bare = len(words) == 1 + len(words_of(unit))
    is_called_current = (
        _CURRENT & set(words) or _SHORT_CURRENT.fullmatch(first) or first.startswith("current")
    )
    ends_in_voltage = _VOLTAGE & set(words[-2 if electric else -1 :]) and not _ABOUT & set(words)
    if is_called_current and not ends_in_voltage:  # in any unit: some models take a current in mV
        return Heading("current", unit, is_bare)
    if electric:
        return Heading("voltage" if electric.dimension == "V" else "current", unit, is_bare)
    if _VOLTAGE & set(words) or (first == "v" and not re.match(r"[vV]\d", name)):  # R's V1, V2
        return Heading("voltage", "", is_bare)
    if _INPUT & set(words):
        return Heading("input", "", is_bare)
    if words and set(words) <= _SAMPLES | _INDEX:
        return Heading("samples" if _SAMPLES & set(words) else "index", "", True)
    return time or Heading("")


def _words_in(name: str) -> list[str]:
    """Split a name into words, and `tsec` or `timems` into two."""
    words = words_of(name)
    glued = re.fullmatch(r"(time|t)(\w{2,})", words[0]) if words else None
    if glued and time_unit(glued[2]):
        words[:1] = glued.groups()
    return words


def _electric_unit_in(name: str) -> ElectricUnit | None:
    unit = next(filter(None, map(electric_unit, _BRACKETS.findall(name[:200]))), None)
    if not unit and not re.search(_NO_AMPERES, name):
        unit = electric_unit(name)
    if unit and unit.dimension == "V" and re.search(_NO_VOLTS, name):
        return None
    return unit


def _place_of_time(words: list[str]) -> int | None:
    """Find the word that means time."""
    place = next((i for i, word in enumerate(words) if word in _TIME), None)
    if place is None and words and (words[0] in _SHORT_TIME or words[0].startswith("time")):
        return 0
    return place


def _word_of_unit(words: list[str], inside: list[str]) -> str:
    """Find a unit of time in brackets, at the end, or after the word for the quantity."""
    place = _place_of_time(words) or 0
    candidates = (*inside, *words[-1:], *words[place + 1 : place + 2])
    return next((word for word in candidates if time_unit(word)), "")


def _other_words(words: list[str], unit: str) -> list[str]:
    return [word for word in words if word not in (unit, "in", "x")]


def _as_time(name: str) -> Heading | None:
    """Read a name as that of a time or a duration, if it is one."""
    words = _words_in(name)
    inside = [word for each in _BRACKETS.findall(name[:200]) for word in words_of(each)]
    place, spelled, scale = _place_of_time(words), _word_of_unit(words, inside), time_scale(name)
    others = _other_words(words, spelled)
    if place is None:  # `seconds` or `delay (ms)` is the time only if nothing else is
        is_rate_or_setting = any(word.isdigit() or word == "per" for word in inside)
        if spelled not in (*inside, *words[-1:]) or is_rate_or_setting:
            return None
        return Heading("duration", time_unit(spelled), not others)
    if not spelled and words[0] in _CURRENT and place > 1:  # current over time
        return None
    if inside and words[place] in _SHORT_TIME and not (spelled or scale.is_counted):
        is_time = any(map(_OTHER_UNIT.fullmatch, inside))  # `t (ps)` is one, and `T (°C)` is not
        return Heading("time") if is_time else None
    return Heading("time", scale.unit, len(others) == 1)
