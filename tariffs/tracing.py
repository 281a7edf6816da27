"""What the page that follows a rate back to its inputs shows."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from tariffs.method.catalogue import Level
from tariffs.method.cdcm.inputs import CdcmInputs
from tariffs.method.cdcm.model import run_model
from tariffs.method.cdcm.stages import Stage
from tariffs.method.cdcm.trace import StageWorking, trace
from tariffs.method.rates import Component
from tariffs.method.values import TariffValues
from tariffs.modelling import inputs_behind
from tariffs.models import ValueSet


@dataclass(frozen=True)
class RateTrace:
    value_set: ValueSet
    tariff: str
    rate: Component

    @property
    def parts(self) -> list[tuple[str, Decimal]]:
        """The rate's levels, residual and pass-through, without those that are nil."""
        own = self._own
        parts = {str(level): own.levels[level] for level in Level if level in own.levels}
        parts |= {"Residual": own.residual, "Pass-through": own.pass_through}
        return [(name, rate) for name, rates in parts.items() if (rate := rates[self.rate])]

    @property
    def unrounded(self) -> Decimal:
        return self._own.unrounded()[self.rate]

    @property
    def rounded(self) -> Decimal:
        return self._own.unrounded().rounded()[self.rate]

    @property
    def published(self) -> Decimal:
        return self._own.published.rounded()[self.rate]

    @cached_property
    def inputs(self) -> CdcmInputs | None:
        return inputs_behind(self.value_set)

    @cached_property
    def stages(self) -> list[StageWorking]:
        """Each stage's working, last first. Matching is left out if it was set aside."""
        if self.inputs is None:
            return []
        stages = trace(run_model(self.inputs), self.tariff, self.rate)
        is_set_aside = self.value_set.residual_is_difference
        return [each for each in stages if not (is_set_aside and each.stage is Stage.MATCHING)]

    @property
    def _own(self) -> TariffValues:
        return self.value_set.values.tariffs[self.tariff]
