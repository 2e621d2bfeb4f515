"""Models are found by name here: the built-in ones, and those in users' files."""

import hashlib
from dataclasses import fields
from functools import cache
from pathlib import Path
from types import CodeType

from izhi_core.errors import SettingError, unknown
from izhi_core.models.neurons import (
    adex,
    bursters,
    continuous,
    integrate_and_fire,
    izhikevich,
    izhikevich2007,
    mcculloch_pitts,
)
from izhi_core.models.neurons.model import Model
from izhi_core.source.fingerprint import bytecode, fingerprint, used_by
from izhi_core.source.loading import describe_failure, load_code, load_module

MODELS = {
    "izhikevich": izhikevich.IZHIKEVICH,
    "izhikevich_accommodation": izhikevich.ACCOMMODATION,
    "izhikevich_multi": izhikevich.MULTI,
    "izhikevich2007": izhikevich2007.IZHIKEVICH_2007,
    "perfect_if": integrate_and_fire.PERFECT,
    "leaky_if": integrate_and_fire.LEAKY,
    "adaptive_if": integrate_and_fire.ADAPTIVE,
    "quadratic_if": integrate_and_fire.QUADRATIC,
    "adex": adex.ADEX,
    "if_or_burst": integrate_and_fire.OR_BURST,
    "resonate_and_fire": integrate_and_fire.RESONATE,
    "fitzhugh_nagumo": continuous.FITZHUGH_NAGUMO,
    "morris_lecar_1": continuous.MORRIS_LECAR_1,
    "morris_lecar_2": continuous.MORRIS_LECAR_2,
    "hodgkin_huxley": continuous.HODGKIN_HUXLEY,
    "hodgkin_huxley_reduced": continuous.HODGKIN_HUXLEY_REDUCED,
    "hindmarsh_rose": bursters.HINDMARSH_ROSE,
    "wilson": bursters.WILSON,
    "mcculloch_pitts": mcculloch_pitts.MCCULLOCH_PITTS,
}
# A cell type alone names one of these. The others reuse names such as RS, in other units.
_IMPLIED = ("izhikevich", "izhikevich_accommodation")
# These fields of a `Model` enter an identity only where they are used, so older ones stay the same.
_LATER_FIELDS = ("peak", "is_discrete", "overshoots")


def find_model(name: str) -> Model:
    """Return one of `MODELS`, or the `MODEL` of the Python file at that path."""
    if name in MODELS:
        return MODELS[name]
    if not name.endswith(".py"):
        raise SettingError("model", unknown("model", name, MODELS))
    model = getattr(load_module(Path(name)), "MODEL", None)
    if not isinstance(model, Model):
        raise SettingError("model", f"{name} defines no model. Add `MODEL = Model(...)` to it.")
    _try_out(model, Path(name))
    return model


def model_identity(name: str) -> str:
    """Return what stands for a model in a run's identity.

    That is a built-in model's name. For a user's model it is a hash of its file, and after a "+"
    one of whatever the file takes from elsewhere.
    """
    if name in MODELS:
        return name
    code = load_code(Path(name))
    borrowed = "" if code.is_self_contained else f"+{_borrowed(find_model(name))}"
    return code.module.__name__ + borrowed


@cache
def _borrowed(model: Model) -> str:
    """Hash all the code and the values that a user's model reaches."""
    values = {field.name: getattr(model, field.name) for field in fields(model)}
    parts = [value for name, value in values.items() if value or name not in _LATER_FIELDS]
    return fingerprint(parts, describe=_source, stop_at=("izhi_core",))[:32]


def _source(code: CodeType) -> str:
    """Describe code by its file's text, which unlike bytecode is the same under every Python."""
    try:
        text = Path(code.co_filename).read_bytes().replace(b"\r\n", b"\n")
    except OSError:  # it was generated
        return bytecode(code)
    return f"{hashlib.sha256(text).hexdigest()}:{code.co_firstlineno}"


@cache
def _try_out(model: Model, path: Path) -> None:
    """Call a user's equations once in Python, whose errors are clearer than the compiler's."""
    try:
        _recompile_cached_helpers(model)
        p = model.pack({})
        state = model.initial(float(model.v0), p)
        results = {"initial": state, "derivative": model.derivative(state, 0.0, p)}
        if model.reset:
            results["reset"] = model.reset(state, p)
    except Exception as error:
        raise SettingError("model", describe_failure(path, error)) from None
    for name, result in results.items():
        if not isinstance(result, tuple) or len(result) != len(model.variables):
            message = f"{path}: make {name} return a tuple with one number for each variable."
            raise SettingError("model", message)


def _recompile_cached_helpers(model: Model) -> None:
    """Compile again the helpers that the user has decorated with `njit(cache=True)`.

    numba's own cache watches only the helper's file, and so misses edits to what that imports.
    """
    used = list(used_by(model.derivative, model.initial, model.reset, model.peak))
    for each in reversed(used):
        if hasattr(each, "py_func") and getattr(getattr(each, "stats", None), "cache_path", None):
            each.recompile()


def find_cell_type(cell_type: str, model_name: str | None) -> tuple[str, dict[str, float]]:
    """Return the name of the model that has this cell type, and the type's parameters."""
    models = {name: find_model(name) for name in ([model_name] if model_name else _IMPLIED)}
    for name, model in models.items():
        for known, parameters in model.cell_types.items():
            if known.lower() == cell_type.lower():
                return name, {key: float(value) for key, value in parameters.items()}
    owners = [k for k, x in MODELS.items() if cell_type.lower() in map(str.lower, x.cell_types)]
    if owners and not model_name:
        message = f"the cell type '{cell_type}' needs its model. Add `model: {owners[0]}`."
        raise SettingError("cell_type", message)
    names = [known for model in models.values() for known in model.cell_types]
    what = f"{model_name} cell type" if model_name else "cell type"
    raise SettingError("cell_type", unknown(what, cell_type, names))
