"""What a column's name says: its quantity and its unit, in the ways that people write them."""

import re
import unicodedata
from typing import Literal, NamedTuple

MS_IN = {"ns": 1e-6, "µs": 1e-3, "ms": 1.0, "s": 1e3, "min": 6e4, "h": 3.6e6}

_SECOND = "(?:s|secs?|seconds?|sek|sekunden?|secondes?|seg|segundos?)"
_TIME_UNITS = {
    "ns": f"(?:n|nano){_SECOND}",
    "µs": f"(?:u|micro|mikro|mu){_SECOND}",
    "ms": f"(?:m|mill?i){_SECOND}|millis",
    "s": _SECOND,
    "min": "mins?|minut(?:es?|en|os?)",
    "h": "h|hrs?|hours?",
}
_TIME = {"time", "times", "timestamp", "timestamps", "timepoint", "timepoints", "elapsed"}
_TIME |= {"zeit", "temps", "tiempo", "tempo", "tijd"}
_SHORT_TIME = {"t", "ts", "tt", "tvec"}
_CURRENT = {"current", "currents", "curr", "cur", "strom", "courant", "corriente", "corrente"}
_SHORT_CURRENT = re.compile(r"i(inj|ext|app|stim|syn|cmd|in|m|mem|mon|hold|e)?")
_INPUT = {"stim", "stimulus", "input", "command", "cmd", "injected", "drive", "amplitude"}
_VOLTAGE = {"voltage", "voltages", "potential", "vm", "vmem", "vmon", "vsoma", "vcmd", "spannung"}
_ABOUT = {"at", "for", "vs", "over"}
_COUNT = {"sample", "samples", "frame", "frames", "point", "points", "tick", "ticks"}
_INDEX = {"index", "idx", "ind", "row", "n", "k", "no", "nr", "number", "id", "step", "steps"}

_PREFIXES = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0}
_SPELLED = {"femto": "f", "pico": "p", "nano": "n", "micro": "u", "milli": "m"}
_PER = {"cm2": ("cm²", 1e4), "mm2": ("mm²", 1e6), "um2": ("µm²", 1e12), "m2": ("m²", 1.0)}
_ELECTRIC = re.compile(
    r"(?:^| )([fpnum]?)(a|amps|(?<=[pnum])amp|amperes?|v|volts?)(?: (?:per )?([cmu]?m ?2|pf|m?s))?$"
)

# PV cells, layer V, and a holding potential as in `EPSC (-70 mV)`.
_NO_VOLTS = r"(?:^|[\W_])[FPN]V$|(?i:layer|lamina)[ _]?V$|(?:[(\[]|at )[-−+]?\d+ ?mV[)\]]?$"

Quantity = Literal["time", "current", "input", "voltage", "count", "index", "span", ""]


class Heading(NamedTuple):
    quantity: Quantity  # a `count` is of samples; a `span` is anything else in a unit of time
    unit: str = ""
    is_bare: bool = False  # it has no words but the quantity and the unit
    unclear: str = ""  # what stands where a time's unit would


class Electric(NamedTuple):
    symbol: str
    dimension: str
    size: float  # in SI units


def words_of(text: str) -> list[str]:
    """Also of `timeSec`, and of `Time_s_` and `Time..s.`, which MATLAB and R make of `Time (s)`."""
    text = unicodedata.normalize("NFKC", text[:200]).replace("μ", "u").replace("\u039c", "U")
    text = re.sub(r"(?<=[a-z]{3})(?=[pnum][AV]$)", " ", text)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()
    text = re.sub(r"\b(milli|micro|nano|pico)[ -]", r"\1", text)
    return re.findall(r"[^\W\d_]+|\d+", text)


def time_unit(word: str) -> str:
    """Its key in `MS_IN`, or nothing."""
    word = "".join(words_of(word))
    return next((unit for unit, forms in _TIME_UNITS.items() if re.fullmatch(forms, word)), "")


def electric_unit(text: str) -> Electric | None:
    """The unit of current or voltage that `text` ends in."""
    words = " ".join(words_of(text))
    words = re.sub("|".join(_SPELLED), lambda found: _SPELLED[found[0]], words)
    if not (found := _ELECTRIC.search(words)):
        return None
    prefix, base, per = found[1], found[2][0].upper(), (found[3] or "").replace(" ", "")
    symbol, size = prefix.replace("u", "µ") + base, _PREFIXES[prefix]
    if per in _PER:
        return Electric(f"{symbol}/{_PER[per][0]}", f"{base}/m²", size * _PER[per][1])
    if per == "pf":
        return Electric(f"{symbol}/pF", "V/s", size * 1e12)
    if per:
        return Electric(f"{symbol}/{per}", f"{base}/s", size * 1e3 / MS_IN[per])
    return Electric(symbol, base, size)


def heading(name: str) -> Heading:
    words = words_of(name)
    if words and (glued := re.fullmatch(r"(time|t)(\w{2,})", words[0])) and time_unit(glued[2]):
        words[:1] = glued.groups()
    brackets = re.findall(r"[(\[{<]([^)\]}>]*)", name[:200])
    electric = next(filter(None, map(electric_unit, brackets)), None)
    if not electric and not re.search(r"(?:^|[\W_])a$|^(?:\w* )?A$|Na$", name):  # `cell A`, `I_Na`
        electric = electric_unit(name)
    if electric and electric.dimension == "V" and re.search(_NO_VOLTS, name):
        electric = None
    time = None if electric else _as_time(words, brackets)
    if time and time.quantity != "span":
        return time
    unit, first = electric.symbol if electric else "", words[0] if words else ""
    is_bare = len(words) == 1 + (len(words_of(unit)) if electric else 0)
    is_called = _CURRENT & set(words) or _SHORT_CURRENT.fullmatch(first) or first[:7] == "current"
    ends_in_voltage = _VOLTAGE & set(words[-2 if electric else -1 :]) and not _ABOUT & set(words)
    if is_called and not ends_in_voltage:  # whatever the unit: some models take a current in mV
        return Heading("current", unit, is_bare)
    if electric:
        return Heading("voltage" if electric.dimension == "V" else "current", unit, is_bare)
    if _VOLTAGE & set(words) or (first == "v" and not re.match(r"[vV]\d", name)):  # R's V1, V2
        return Heading("voltage", "", is_bare)
    if _INPUT & set(words):
        return Heading("input", "", is_bare)
    if words and set(words) <= _COUNT | _INDEX:
        return Heading("count" if _COUNT & set(words) else "index", "", True)
    return time or Heading("")


def _as_time(words: list[str], brackets: list[str]) -> Heading | None:
    at = next((i for i, word in enumerate(words) if word in _TIME), None)
    if at is None and words and (words[0] in _SHORT_TIME or words[0].startswith("time")):
        at = 0
    inside = [word for each in brackets for word in words_of(each)]
    after = [] if at is None else words[at + 1 : at + 2]
    unit = next((word for word in (*inside, *words[-1:], *after) if time_unit(word)), None)
    others = [word for word in words if word not in (unit, "in", "x")]
    if at is None:  # `seconds` or `delay (ms)` is the time only if nothing else is
        if unit is None or any(word.isdigit() or word == "per" for word in inside):
            return None
        return Heading("span", time_unit(unit), not others)
    if unit is None:
        if words[0] in _CURRENT and at > 1:  # current over time
            return None
        if _COUNT & set(inside) or {"samples", "frames", "ticks", "index", "idx"} & set(words):
            return Heading("count")
        if inside and words[at] in _SHORT_TIME:  # such as T (°C)
            return None
        return Heading("time", "", len(others) == 1, " ".join(brackets))
    before = words[words.index(unit) - 1]
    if before.isdigit() and (len(inside) > 1 or len(others) > 2):  # such as (10^-3 s)
        return Heading("time", "", False, " ".join(brackets) or f"{before} {unit}")
    return Heading("time", time_unit(unit), len(others) == 1)
