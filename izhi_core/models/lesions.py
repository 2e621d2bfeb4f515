"""A lesion silences some of a population's neurons."""

from typing import Annotated, Any

from pydantic import AfterValidator, model_validator

from izhi_core.models.stimuli.timed import Timed
from izhi_core.settings import Fraction


class Silence(Timed):
    """The spikes of silenced neurons are neither sent nor stored, but their membranes go on. The
    fraction alone is short for `{fraction: …}`."""

    fraction: Fraction = 1
    """The share of the population that is silenced. It is rounded to whole neurons, which are
    chosen at random. A larger fraction includes the neurons of a smaller one."""

    @model_validator(mode="before")
    @classmethod
    def _from_fraction(cls, data: Any) -> Any:
        return data if isinstance(data, dict | Silence) else {"fraction": data}


# No lesion and a lesion of nothing are the same run.
Lesion = Annotated[Silence | None, AfterValidator(lambda x: x if x and x.fraction else None)]
