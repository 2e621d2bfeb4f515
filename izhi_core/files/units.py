"""Units of time, current and voltage, in the ways that people write them."""

import re
import unicodedata
from typing import NamedTuple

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
_PREFIXES = {"f": 1e-15, "p": 1e-12, "n": 1e-9, "u": 1e-6, "m": 1e-3, "": 1.0}
_SPELLED = {"femto": "f", "pico": "p", "nano": "n", "micro": "u", "milli": "m"}
_PER_AREA = {"cm2": ("cm²", 1e4), "mm2": ("mm²", 1e6), "um2": ("µm²", 1e12), "m2": ("m²", 1.0)}
_ELECTRIC = re.compile(
    r"(?:^| )([fpnum]?)(a|amps|(?<=[pnum])amp|amperes?|v|volts?)(?: (?:per )?([cmu]?m ?2|pf|m?s))?$"
)


class ElectricUnit(NamedTuple):
    """A unit of current or voltage, which may be per area, capacitance or time."""

    symbol: str
    dimension: str
    size: float  # in SI units


def words_of(text: str) -> list[str]:
    """Split a name into words in lower case.

    It also splits `timeSec`, and `Time_s_` and `Time..s.`, which MATLAB and R make of `Time (s)`.
    """
    text = unicodedata.normalize("NFKC", text[:200]).replace("μ", "u").replace("\u039c", "U")
    text = re.sub(r"(?<=[a-z]{3})(?=[pnum][AV]$)", " ", text)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower()
    text = re.sub(r"\b(milli|micro|nano|pico)[ -]", r"\1", text)
    return re.findall(r"[^\W\d_]+|\d+", text)


def time_unit(word: str) -> str:
    """Give the key in `MS_IN` of the unit that `word` spells, or an empty text."""
    word = "".join(words_of(word))
    return next((unit for unit, forms in _TIME_UNITS.items() if re.fullmatch(forms, word)), "")


def electric_unit(text: str) -> ElectricUnit | None:
    """Give the unit of current or voltage that `text` ends in."""
    words = " ".join(words_of(text))
    words = re.sub("|".join(_SPELLED), lambda prefix: _SPELLED[prefix[0]], words)
    found = _ELECTRIC.search(words)
    if not found:
        return None
    prefix, base, per = found[1], found[2][0].upper(), (found[3] or "").replace(" ", "")
    symbol, size = prefix.replace("u", "µ") + base, _PREFIXES[prefix]
    if per in _PER_AREA:
        area, factor = _PER_AREA[per]
        return ElectricUnit(f"{symbol}/{area}", f"{base}/m²", size * factor)
    if per == "pf":
        return ElectricUnit(f"{symbol}/pF", "V/s", size * 1e12)
    if per:
        return ElectricUnit(f"{symbol}/{per}", f"{base}/s", size * 1e3 / MS_IN[per])
    return ElectricUnit(symbol, base, size)


def is_unit(text: str) -> bool:
    """Tell whether a cell holds a unit and nothing else."""
    electric = electric_unit(text)
    return bool(time_unit(text) or (electric and words_of(electric.symbol) == words_of(text)))
