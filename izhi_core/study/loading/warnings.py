"""A study is warned about what it can run but hardly means, in one condition or between them."""

from collections.abc import Callable, Hashable, Iterator
from typing import Any, NamedTuple

from izhi_core.errors import SettingWarning
from izhi_core.models.network import EVERYONE, Network
from izhi_core.study.conditions.design import Index

_FILE_KEYS = ("file", "matrix", "edges", "names")


class ConditionWarning(NamedTuple):
    """This is a warning, and the first condition that gave it."""

    warning: SettingWarning
    condition: Index


class ConditionWarnings:
    """This is shown every condition in turn, and gathers their warnings in `found`.

    It keeps only the first warning about each setting, but every different one about a file.
    """

    def __init__(self) -> None:
        self.found: dict[Hashable, ConditionWarning] = {}
        self._first_values: dict[Hashable, Any] = {}

    def consider(self, network: Network, index: Index, given: Callable[[], dict[str, Any]]) -> None:
        """Look at one condition. `given()` returns the parameters that the study sets for it."""
        for each in (
            *network.warnings(),
            *self._of_implied_methods(network, given),
            *self._of_input_order(network),
            *self._of_weights(network),
        ):
            subject = each.message if each.key[-1] in _FILE_KEYS else each.key
            self.found.setdefault(subject, ConditionWarning(each, index))

    def consider_pooling(self, network: Network, index: Index) -> None:
        """Warn if the measures of weights take unlike plastic projections together."""
        kinds = {(x.sign, x.synapse.reversal_mv): name for name, x in network.plastic.items()}
        if len(kinds) > 1:
            first, second, *_ = kinds.values()
            message = (
                f"the measures of weights mix '{first}' and '{second}', which act unlike each "
                f"other. Choose with `analysis: {{projections: [{first}]}}`."
            )
            warning = SettingWarning(("projections", second, "plasticity"), message)
            self.found.setdefault("pooling", ConditionWarning(warning, index))

    def _of_implied_methods(
        self, network: Network, given: Callable[[], dict[str, Any]]
    ) -> Iterator[SettingWarning]:
        """Warn if changing one population's model also changes everyone's step or integrator."""
        if EVERYONE in network.populations or network.draws != "by_name":
            return
        parameters = given()
        for key, value in (("dt_ms", network.dt_ms), ("integrator", network.integrator)):
            if key not in parameters and self._differs(key, value):
                message = (
                    f"the conditions' models make {key} {self._first_values[key]} in some and "
                    f"{value} in others, which changes every population. Set {key} in base."
                )
                yield SettingWarning(("populations", key), message)

    def _of_input_order(self, network: Network) -> Iterator[SettingWarning]:
        """Warn if two unnamed inputs swap their random numbers between conditions."""
        for name, population in network.populations.items():
            if len(population.stimulus) < 2:
                continue
            key_of = {id(each): key for key, each in network.random_inputs(name).items()}
            keys = [key_of.get(id(each)) for each in population.stimulus]
            families = [key and key.rstrip("0123456789") for key in keys]
            if self._differs((name, *families), keys):
                message = (
                    f"two random inputs of '{name}' change places between conditions, and may "
                    "swap their random numbers. Give each a `name`, to keep them paired."
                )
                yield SettingWarning(("populations", name, "stimulus"), message)

    def _of_weights(self, network: Network) -> Iterator[SettingWarning]:
        """Warn if the measures of weights do not mean the same in every condition."""
        rules = {name: x.plasticity for name, x in network.projections.items() if x.plasticity}
        if not rules:
            return
        key = "projections", next(iter(rules)), "plasticity"
        if self._differs("plastic", list(rules)):
            message = (
                "other projections learn in other conditions, so the measures of weights "
                "compare unlike synapses."
            )
            yield SettingWarning(key, message)
        elif self._differs("bounds", {(rule.w_min, rule.w_max) for rule in rules.values()}):
            message = (
                "strong_fraction and weak_fraction are tenths of the range from w_min to w_max, "
                "which differs between conditions. Compare mean_weight."
            )
            yield SettingWarning((*key, "w_max"), message)

    def _differs(self, what: Hashable, value: Any) -> bool:
        """Tell whether the first condition that had a value for `what` had another."""
        return self._first_values.setdefault(what, value) != value
