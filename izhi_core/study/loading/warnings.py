"""What a study can run but hardly means: in one condition, or between its conditions."""

from collections.abc import Callable, Hashable
from typing import Any

from izhi_core.errors import Key, SettingError
from izhi_core.models.network import EVERYONE, Network
from izhi_core.study.conditions.design import Index


class ConditionWarnings:
    """Show it every condition. It keeps the first doubt about a setting, and all about files."""

    def __init__(self) -> None:
        self.found: dict[Key, tuple[SettingError, Index]] = {}
        self._seen: dict[Hashable, Any] = {}

    def consider(self, network: Network, index: Index, given: Callable[[], dict[str, Any]]) -> None:
        doubts = list(network.warnings())
        if EVERYONE not in network.populations and network.draws == "by_name":
            for key in {"dt_ms", "integrator"} - given().keys():
                if (first := self._differs(key, value := getattr(network, key))) is not None:
                    message = (
                        f"the conditions' models make {key} {first} in some and {value} in others, "
                        f"which changes every population. Set {key} in base."
                    )
                    doubts.append((("populations", key), message))
        for name, population in network.populations.items():
            if len(population.stimulus) > 1:
                keys = {id(each): key for key, each in network.random_inputs(name).items()}
                listed = [keys.get(id(each)) for each in population.stimulus]
                families = [key and key.rstrip("0123456789") for key in listed]
                if self._differs((name, *families), listed) is not None:
                    message = (
                        f"two random inputs of '{name}' change places between conditions, and may "
                        "swap their random numbers. Give each a `name`, to keep them paired."
                    )
                    doubts.append((("populations", name, "stimulus"), message))
        if network.plastic:
            doubts += self._of_weights(network)
        for place, message in doubts:
            about = (message,) if place[-1] in ("file", "matrix", "edges", "names") else place
            self.found.setdefault(about, (SettingError(place, message), index))

    def _of_weights(self, network: Network) -> list[tuple[Key, str]]:
        rules = {k: x.plasticity for k, x in network.projections.items() if x.plasticity}
        name, bounds = next(iter(rules)), {(x.w_min, x.w_max) for x in rules.values()}
        if self._differs("plastic", list(rules)) is not None:
            message = "other projections learn in other conditions, so the measures of weights "
            return [(("projections", name, "plasticity"), message + "compare unlike synapses.")]
        if self._differs("bounds", bounds) is not None:
            message = (
                "strong_fraction and weak_fraction are tenths of the range from w_min to w_max, "
                "which differs between conditions. Compare mean_weight."
            )
            return [(("projections", name, "plasticity", "w_max"), message)]
        return []

    def consider_pooling(self, network: Network, index: Index) -> None:
        """For a study whose measures of weights take all plastic projections together."""
        kinds = {(x.sign, x.synapse.reversal_mv): name for name, x in network.plastic.items()}
        if len(kinds) > 1:
            first, second, *_ = kinds.values()
            message = (
                f"the measures of weights mix '{first}' and '{second}', which act unlike each "
                f"other. Choose with `analysis: {{projections: [{first}]}}`."
            )
            key = "projections", second, "plasticity"
            self.found.setdefault(("pooling",), (SettingError(key, message), index))

    def _differs(self, what: Hashable, value: Any) -> Any:
        """The first condition's value, if this is another."""
        first = self._seen.setdefault(what, value)
        return None if first == value else first
