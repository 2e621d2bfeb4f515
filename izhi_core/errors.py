"""Errors that are the user's to mend, and so are shown without a traceback."""

from collections.abc import Iterable
from difflib import get_close_matches

Key = tuple[str | int, ...]


class IzhiError(ValueError):
    """A problem with a study, a file or a store. The message names the cause and the way out."""


class SettingError(IzhiError):
    """A problem with the setting at `key`, which lets a study file's reader add the line."""

    def __init__(self, key: Key | str, message: str) -> None:
        super().__init__(message)
        self.key: Key = tuple(key.split(".")) if isinstance(key, str) else key

    def __reduce__(self) -> tuple[type, tuple[Key, str]]:
        return type(self), (self.key, str(self))


def unknown(what: str, name: object, known: Iterable[object]) -> str:
    """Say that `name` is not among `known`, and suggest the nearest or else list them."""
    names = {str(each).lower(): str(each) for each in known}
    if close := get_close_matches(str(name).lower(), names, n=1):
        return f"unknown {what} '{name}'. Did you mean '{names[close[0]]}'?"
    listed = ", ".join(list(names.values())[:40])
    return f"unknown {what} '{name}'. " + (f"Choose from: {listed}." if names else "Remove it.")
