"""These errors and warnings are the user's to mend, and so are shown without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple

# The way to a setting through a study file, such as ("populations", "E", "stimulus", 0).
Key = tuple[str | int, ...]

_MOST_CHOICES = 40  # that a message lists


class IzhiError(ValueError):
    """Something is wrong with a study, file or store. The message names the cause and way out."""


class SettingError(IzhiError):
    """The setting at `key` is wrong. The key lets a study file's reader add the line."""

    def __init__(self, key: Key | str, message: str) -> None:
        super().__init__(message)
        self.key: Key = tuple(key.split(".")) if isinstance(key, str) else key

    def __reduce__(self) -> tuple[type, tuple[Key, str]]:
        """Let the error be pickled, so that it can come back from another process."""
        return type(self), (self.key, str(self))


class SettingWarning(NamedTuple):
    """The setting at `key` can be simulated, but hardly does what its author meant."""

    key: Key
    message: str


def unknown(what: str, name: object, known: Iterable[object]) -> str:
    """Say that `name` is not among `known`, and suggest the nearest or else list them."""
    names = {str(each).lower(): str(each) for each in known}
    close = get_close_matches(str(name).lower(), names, n=1)
    if close:
        advice = f"Did you mean '{names[close[0]]}'?"
    elif names:
        advice = f"Choose from: {', '.join(list(names.values())[:_MOST_CHOICES])}."
    else:
        advice = "Remove it."
    return f"unknown {what} '{name}'. {advice}"
