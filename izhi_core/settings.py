"""All validated settings share these strict field types, and errors in plain words."""

import math
import reprlib
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, Self

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ValidationError,
    ValidationInfo,
    model_validator,
)

from izhi_core.errors import IzhiError, Key, SettingError, unknown

_MOST_CHARACTERS = 1500  # of a message


def _brief(value: Any) -> str:
    """Return a value's `repr`, in little time and room however large or deep it is."""
    short = reprlib.Repr()
    short.maxlevel, short.maxstring, short.maxother = 3, 60, 60
    return short.repr(value)


def _abridged(message: str) -> str:
    """Keep a message's cause and way out, and drop most of a huge value between them."""
    kept = _MOST_CHARACTERS // 5
    return message if len(message) <= _MOST_CHARACTERS else f"{message[:kept]}…{message[-kept:]}"


class _Lazy(cached_property):
    """This is `cached_property` without Python 3.11's lock, which all instances share."""

    def __get__(self, instance: Any, owner: Any = None) -> Any:
        if instance is None:
            return self
        value = instance.__dict__[self.attrname] = self.func(instance)
        return value


if TYPE_CHECKING:  # which knows the types of the real one
    lazy = cached_property
else:
    lazy = _Lazy


def as_number(value: Any) -> Any:
    """Return a finite number as it is, and refuse text, truth values and anything else."""
    if type(value) in (int, float) and -1e300 < value < 1e300:  # nearly all are
        return value + 0  # turns −0.0 into 0.0
    if isinstance(value, str) and "," in value:
        raise IzhiError(f"{_brief(value)} has a comma. Write numbers like 0.8 or 1000.")
    is_array = getattr(value, "size", 1) != 1
    if isinstance(value, bool | str) or not hasattr(value, "__float__") or is_array:
        raise IzhiError(f"{_brief(value)} is not a number. Write one like 0.8 or 1e-3.")
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        raise IzhiError("the number is too large. Write one like 0.8 or 1e-3.")
    if not abs(value) < math.inf:
        raise IzhiError(f"{value} is not a finite number. Write one like 0.8 or 1e-3.")
    return value + 0  # turns −0.0 into 0.0


def _as_word(value: Any) -> Any:
    return value.strip().lower() if isinstance(value, str) else value


def _as_list(value: Any) -> Any:
    return value if isinstance(value, list | tuple | range) else [value]


def locate_file(name: str | Path, folder: Path | None) -> Path:
    """Find a file beside the study file in `folder`, or else in the working directory."""
    for start in (folder or Path(), Path()):
        with suppress(OSError, RuntimeError):  # too long a name, or an unknown user's home
            path = start / Path(name).expanduser()
            if path.is_file():
                return path.absolute()
    name = _abridged(str(name))
    raise IzhiError(f"there is no file '{name}'. Give its path from the study file's folder.")


def find_file(name: str | Path, info: ValidationInfo) -> Path:
    """Find a file from inside a validator, to which `Settings.read` has passed the folder."""
    return locate_file(name, (info.context or {}).get("folder"))


def _as_text(value: Any) -> Any:
    """Let a name be written as a number, or be given as a path."""
    return str(value) if isinstance(value, int | float | Path) else value


_numeric = BeforeValidator(as_number)
Number = Annotated[float, _numeric]
Positive = Annotated[float, Field(gt=0), _numeric]
NonNegative = Annotated[float, Field(ge=0), _numeric]
Fraction = Annotated[float, Field(ge=0, le=1), _numeric]
Count = Annotated[int, Field(ge=0, lt=2**31), _numeric]
PositiveCount = Annotated[int, Field(ge=1, lt=2**31), _numeric]
Seed = Annotated[int, Field(ge=0, lt=2**32), _numeric]
File = Annotated[Path, AfterValidator(find_file)]
Text = Annotated[str, BeforeValidator(_as_text)]
AnyCase = BeforeValidator(_as_word)  # a word may be written in any letter case
OneOrMore = BeforeValidator(_as_list)  # a lone item stands for a list of one


class Settings(BaseModel):
    """Settings are a mapping of known keys. Each field's docstring goes into the reference."""

    # Reading the docstrings would add 0.2 s to every job, so only tools/reference.py turns it on.
    model_config = ConfigDict(extra="forbid", defer_build=True, ignored_types=(_Lazy,))

    @model_validator(mode="before")
    @classmethod
    def _refuse_unknown_keys(cls, data: Any) -> Any:
        """Refuse a misspelt key before pydantic does, so as to suggest the right one."""
        if isinstance(data, dict) and cls.model_config["extra"] == "forbid":
            fields = cls.__pydantic_fields__
            for key in data:
                if key not in fields and all(key != each.alias for each in fields.values()):
                    names = [each.alias or name for name, each in fields.items()]
                    raise SettingError((key,), unknown(cls._key_noun(), key, names))
        return data

    @classmethod
    def _key_noun(cls) -> str:
        """Return what a message calls one of these keys."""
        return "key"

    @classmethod
    def read(cls, data: Any, folder: Path | None = None) -> Self:
        """Validate `data`, raising the first problem as a `SettingError`."""
        try:
            return cls.model_validate(data, context={"folder": folder})
        except ValidationError as error:
            first = _in_plain_words(error.errors()[0], data)
            raise SettingError(first.key, _abridged(str(first))) from None


@contextmanager
def under(*key: str | int) -> Iterator[None]:
    """Put `key` in front of the key of any error that the block raises."""
    try:
        yield
    except IzhiError as error:
        raise SettingError((*key, *getattr(error, "key", ())), _abridged(str(error))) from None


def _in_plain_words(error: Any, data: Any) -> SettingError:
    """Turn one of pydantic's errors into a `SettingError` that a user can act on."""
    key = _without_union_tags(error["loc"], data, keep_last=error["type"] == "missing")
    name = ".".join(map(str, key))
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, SettingError):
        return SettingError((*key, *cause.key), str(cause))
    if cause is not None:
        return SettingError(key, f"{name}: {cause}" if name else str(cause))
    if error["type"] == "missing":
        return SettingError(key, f"'{name}' is missing. Add it.")
    if error["type"] == "union_tag_not_found":
        tag = error["ctx"]["discriminator"].strip("'")
        example = "step" if tag == "kind" else "stdp"
        return SettingError(key, f"'{name}' has no {tag}. Add one, such as `{tag}: {example}`.")
    if error["type"] == "union_tag_invalid":
        tag = error["ctx"]["discriminator"].strip("'")
        kinds = error["ctx"]["expected_tags"].replace("'", "").split(", ")
        return SettingError((*key, tag), unknown(tag, error["ctx"]["tag"], kinds))
    if error["type"] in ("model_type", "dict_type", "model_attributes_type"):
        wanted = "It should be `key: value` pairs, with a space after each colon"
    else:
        wanted = error["msg"].replace("Input", "It", 1)
    value = "empty" if error["input"] is None else _brief(error["input"])[:60]
    return SettingError(key, f"{name or 'the content'} is {value}. {wanted}.")


def _without_union_tags(location: Key, data: Any, *, keep_last: bool) -> Key:
    """Return the parts of pydantic's location that the user wrote, without those that it adds."""
    key = []
    for part in location:
        items: Any = dict(enumerate(data)) if isinstance(data, list) else data
        if isinstance(items, dict) and part in items:
            data = items[part]
            key.append(part)
    return (*key, location[-1]) if keep_last else tuple(key)
