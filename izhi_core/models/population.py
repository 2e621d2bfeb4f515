"""A population is a number of neurons of one model, with their parameters and inputs."""

from collections import Counter
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from statistics import NormalDist
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, Field, ValidationInfo, field_serializer, model_validator

from izhi_core.errors import IzhiError, Key, SettingError, SettingWarning, unknown
from izhi_core.files.names import read_names
from izhi_core.files.reading import Reading
from izhi_core.files.values.labels import plain_label
from izhi_core.models.distributions import Drawn, Value
from izhi_core.models.lesions import Lesion
from izhi_core.models.neurons.fixed_points import resting_state
from izhi_core.models.neurons.model import Model
from izhi_core.models.neurons.registry import find_cell_type, find_model, model_identity
from izhi_core.models.sources import SpikeSource
from izhi_core.models.stimuli import Recorded, Stimuli, initial_current
from izhi_core.models.stimuli.random_inputs import RandomInput, by_key
from izhi_core.settings import Count, File, Number, Settings, Text, find_file, under


def _model_name(name: str, info: ValidationInfo) -> str:
    """Return a built-in model's name in lower case, or the full path of a user's model file."""
    return str(find_file(name, info)) if name.endswith(".py") else name.strip().lower()


def _with_names(data: dict[str, Any], info: ValidationInfo) -> dict[str, Any]:
    """Check a population's `names`, find their file, and fill in the size that they give."""
    names = listed = data["names"]
    if str(names).strip().lower() == "auto":
        return data | {"names": "auto"}
    with under("names"):
        if isinstance(names, str | Path):
            names = find_file(names, info)
            listed = read_names(names)[0]
        elif not isinstance(names, list | tuple):
            raise IzhiError("give names as a list, a file or `auto`.")
        counts = Counter(map(plain_label, listed))
        twice = [name for name, count in counts.items() if count > 1]
        if twice:
            raise IzhiError(f"'{twice[0]}' is listed twice. Keep one.")
    if data.get("size", len(listed)) != len(listed):
        message = f"size is {data['size']}, and there are {len(listed)} names. Remove the size."
        raise SettingError("size", message)
    return data | {"names": names, "size": len(listed)}


class Population(Settings):
    """A population is a number of neurons of one model, or of sources of spikes."""

    size: Count
    """The number of neurons. It may be left out where `names` lists them."""
    model: Annotated[str, AfterValidator(_model_name)] | None = None
    """A model's name, or a Python file that defines one. Default: izhikevich."""
    cell_type: str | None = None
    """A named set of the model's parameters, such as `RS`."""
    parameters: dict[str, Value] = Field(default_factory=dict)
    """The model's parameters and starting values (`v0`, `u0`, …). `v0` may be `rest`."""
    current: Number = 0
    """A constant input current."""
    stimulus: Stimuli = Field(default_factory=list)
    """Inputs that are added to `current`."""
    spikes: SpikeSource | None = None
    """If given, the population only sends these spikes. It then has no model, and is no part of
    `all`."""
    silence: Lesion = None
    """A lesion, which silences some or all of the neurons."""
    names: list[Text] | Literal["auto"] | File | None = Field(None, exclude=True)
    """The names that your files use for the neurons, in the neurons' order. Give a list, or a file
    with a column of names. `auto` sorts the names that occur in the files, and is the default
    unless those are numbers."""

    @model_validator(mode="wrap")
    @classmethod
    def _resolve(cls, data: Any, validate: Any, info: ValidationInfo) -> Any:
        """Spell out the cell type and the resting state, and drop what is at its default."""
        if isinstance(data, dict) and data.get("names") is not None:
            data = _with_names(data, info)
        given = data.get("parameters") if isinstance(data, dict) else None
        at_rest = isinstance(given, dict) and str(given.get("v0")).strip().lower() == "rest"
        if at_rest:
            data = {
                **data,
                "parameters": {k: v for k, v in data["parameters"].items() if k != "v0"},
            }
        self = validate(data)
        if self.spikes:
            for key in ("model", "cell_type", "parameters", "current", "stimulus"):
                if getattr(self, key):
                    message = f"a population with `spikes` is a source, and has no {key}. "
                    raise SettingError(key, message + "Remove one of the two.")
            return self
        typical: dict[str, float] = {}
        if self.cell_type is not None:
            self.model, typical = find_cell_type(self.cell_type.strip(), self.model)
        self.model = self.model or "izhikevich"
        self._match_case()
        self.parameters, self.cell_type = typical | self.parameters, None
        self._check_parameters()
        self._check_reset()
        self._check_input_names()
        if at_rest:
            self._start_at_rest()
        defaults = self._defaults()
        self.parameters = {k: v for k, v in self.parameters.items() if v != defaults.get(k)}
        return self

    @field_serializer("model")
    def _by_content(self, model: str | None) -> str | None:
        """Let a run's identity depend on the code of a user's model, and not on the file's name."""
        return model and model_identity(model)

    @property
    def listed_names(self) -> tuple[str, ...] | None:
        """Return the neurons' names if the study lists them, itself or in a file."""
        if isinstance(self.names, Path):
            return tuple(read_names(self.names)[0])
        return tuple(map(plain_label, self.names)) if isinstance(self.names, list) else None

    @property
    def equations(self) -> Model:
        return find_model(str(self.model))

    @property
    def is_fixed(self) -> bool:
        """Tell whether all neurons have the same parameters, because none is drawn."""
        return not any(isinstance(value, Drawn) for value in self.parameters.values())

    def random_inputs(self, *, pin_first: bool) -> dict[str, RandomInput]:
        """Return the random inputs, each under the key of its random numbers."""
        inputs: list[RandomInput] = [x for x in self.stimulus if isinstance(x, RandomInput)]
        return by_key(inputs, pin_first=pin_first) if inputs else {}

    def warnings(self) -> Iterator[SettingWarning]:
        """Warn of drawn parameters that some neurons may get at a value that would be refused."""
        drawn = {k: x for k, x in self.parameters.items() if isinstance(x, Drawn)}
        if not (drawn and self.size):
            return
        sds = -NormalDist().inv_cdf(0.05 / self.size)  # which one run in twenty goes beyond
        has_tails = any(each.normal or each.lognormal for each in drawn.values())
        problem = self._high_reset(sds) if has_tails else None
        if problem:
            advice = "Such cells fire as fast as they can. Narrow the distribution."
            yield SettingWarning(problem.key, f"in some neurons {problem.message}. {advice}")
        for name, each in self.equations.parameters.items():
            has_sign = name in drawn and (each.positive or name == "refractory_ms")
            if has_sign and drawn[name].span(sds)[0] < 0:
                message = f"some neurons may draw a negative {name}. Narrow its distribution."
                yield SettingWarning(("parameters", name), message)

    def readings(self) -> Iterator[tuple[Key, Reading]]:
        """Yield the key of each data file that it names, and what was understood of that file."""
        waveforms = self.spikes.waveforms if self.spikes else self.stimulus
        for i, each in enumerate(waveforms):
            if isinstance(each, Recorded):
                place = ("spikes", "rate_hz") if self.spikes else ("stimulus",)
                yield (*place, i, "file"), each.content.reading
        if isinstance(self.names, Path):
            yield ("names",), read_names(self.names)[1]
        if self.spikes and self.spikes.file:
            yield ("spikes", "file"), self.spikes.trains.reading

    def _defaults(self) -> dict[str, float]:
        """Return the value that each parameter and starting value would have if left out."""
        model, given = self.equations, self.parameters
        starts, v0 = {}, model.v0
        gives_usual_v0 = given.get("v0") == v0
        gives_other_starts = bool(given.keys() - {*model.parameters, "v0"})
        if self.is_fixed and (gives_usual_v0 or gives_other_starts):
            state = model.initial(given.get("v0", v0), model.pack(given))  # type: ignore[arg-type]
            starts = {f"{name}0": x for name, x in zip(model.variables, state, strict=True)}
            if gives_usual_v0 and v0 != state[0]:  # without it, `initial` would start elsewhere
                v0 = state[0]
        return {**model.defaults, **starts, "v0": v0}

    def _match_case(self) -> None:
        """Let a name in lower case stand for the model's parameter, if only one is spelled so."""
        settable = self.equations.settable
        for name in self.parameters.keys() - settable:
            alike = [each for each in settable if each.lower() == name]
            if len(alike) == 1:
                if alike[0] in self.parameters:
                    raise SettingError(
                        ("parameters", name),
                        f"'{name}' and '{alike[0]}' differ only in case, and the model has only "
                        f"'{alike[0]}'. Keep that one.",
                    )
                self.parameters[alike[0]] = self.parameters.pop(name)

    def _check_parameters(self) -> None:
        """Refuse a parameter that the model does not have, or that has the wrong sign."""
        model = self.equations
        for name, value in self.parameters.items():
            key = ("parameters", name)
            if name not in model.settable:
                raise SettingError(key, unknown("parameter", name, sorted(model.settable)))
            if name in model.parameters and not isinstance(value, Drawn):
                if model.parameters[name].positive and value <= 0:
                    raise SettingError(key, f"{name} is {value:g}. It should be greater than 0.")
                if name == "refractory_ms" and value < 0:
                    raise SettingError(key, f"{name} is {value:g}. It should be 0 or more.")

    def _check_reset(self) -> None:
        problem = self._high_reset(sds=0)
        if problem:
            raise SettingError(
                problem.key,
                f"{problem.message}, so the cell would fire at every step. Lower the reset, or "
                "check the parameter's name.",
            )

    def _high_reset(self, sds: float) -> SettingWarning | None:
        """Find a parameter with which a reset leaves v above the threshold.

        Drawn parameters are tried at both ends of their range, within `sds` standard deviations.
        """
        model = self.equations
        if model.reset is None:
            return None
        spans = {
            k: x.span(sds) if isinstance(x, Drawn) else (x, x) for k, x in self.parameters.items()
        }
        for end in (0,) if self.is_fixed else (0, 1):
            # The threshold is always at its lowest.
            values = {k: span[0 if k == model.threshold else end] for k, span in spans.items()}
            p = model.pack(values)
            peak = after = getattr(p, model.threshold)
            with suppress(ArithmeticError, ValueError):  # the run will show these as divergence
                others = model.initial(values.get("v0", model.v0), p)[1:]
                after = model.reset((peak, *others), p)[0]
            if after > peak:
                name = next((k for k, x in values.items() if x == after), None)
                reset = f"the reset {name}" if name else "the reset"
                what = f"{reset} puts v at {after:g}, above {model.threshold} ({peak:g})"
                return SettingWarning(("parameters", name or model.threshold), what)
        return None

    def _check_input_names(self) -> None:
        firsts: dict[str, int] = {}
        for i, each in enumerate(self.stimulus):
            name = getattr(each, "name", None)
            if name is not None and firsts.setdefault(name, i) != i:
                message = f"two inputs are called '{name}'. Give each a name of its own."
                raise SettingError(("stimulus", i, "name"), message)

    def _start_at_rest(self) -> None:
        """Set the starting values to the cell's resting state under its initial current."""
        model, key = self.equations, ("parameters", "v0")
        if not self.is_fixed:
            raise SettingError(key, "v0: rest needs fixed parameters. Give v0 as a number.")
        current = initial_current(self.current, self.stimulus)
        state = resting_state(model, model.pack(self.parameters), current)
        if state is None:
            raise SettingError(
                key,
                f"this cell has no resting state at its initial current of {current:g}. "
                "Give v0 as a number, or start the current later with a step stimulus.",
            )
        starts = {f"{name}0": x for name, x in zip(model.variables, state, strict=True)}
        self.parameters = {**starts, **self.parameters, "v0": state[0]}
