"""Tariffs for LV and HV customers behind an EHV boundary (Schedules 17 and 18, 28.6 to 28.6B)."""

from dataclasses import dataclass, replace
from decimal import Decimal

from tariffs.method.alternatives.working_lines import WorkingLine
from tariffs.method.catalogue import TARIFFS, Level
from tariffs.method.rates import Rates
from tariffs.method.rebate_tariff import folded_p_per_day
from tariffs.method.rounding import ZERO
from tariffs.method.values import YearValues

_UP_TO_HV = (Level.LV_CUSTOMER, Level.LV_CIRCUITS, Level.HV_LV, Level.HV)
# Interpretation: 132kV/HV and HV customer are always kept, as 28.6 never lists them.
LEVELS_LEFT_OUT = {
    "EHV/HV": _UP_TO_HV,
    "132kV/HV": _UP_TO_HV,
    "EHV": (*_UP_TO_HV, Level.EHV_HV),
    "132kV/EHV": (*_UP_TO_HV, Level.EHV_HV, Level.EHV),
    "132kV": (*_UP_TO_HV, Level.EHV_HV, Level.EHV, Level.KV132_EHV),
    "GSP": (*_UP_TO_HV, Level.EHV_HV, Level.EHV, Level.KV132_EHV, Level.KV132),
}


@dataclass(frozen=True, slots=True)
class EmbeddedTariff:
    name: str
    boundary: str
    kept: Rates
    folded_p_per_day: Decimal

    @property
    def rates(self) -> Rates:
        """The kept levels' rates, rounded.

        Interpretation: 28.6 starts from 88A, so there is no residual and no pass-through.
        """
        folded = replace(self.kept, fixed=self.kept.fixed + self.folded_p_per_day)
        return folded.without_capacity_or_reactive().rounded()

    @property
    def steps(self) -> tuple[WorkingLine, ...]:
        kept = self.kept
        return (
            WorkingLine("28.6", "Fixed rate of the levels kept", kept.fixed, "p/day", 4),
            WorkingLine("28.6", "Capacity rate kept", kept.capacity, "p/kVA/day", 4),
            WorkingLine(
                "28.6", "Exceeded capacity rate kept", kept.exceeded_capacity, "p/kVA/day", 4
            ),
            WorkingLine("28.6", "Reactive rate kept", kept.reactive, "p/kVArh", 4),
            WorkingLine(
                "28.6A, 28.6B", "Folded into the fixed rate", self.folded_p_per_day, "p/day", 4
            ),
        )


def embedded_tariff(values: YearValues, name: str, boundary: str) -> EmbeddedTariff:
    """One tariff behind an EHV boundary (28.6).

    Interpretation: with no average customer, nothing is folded.
    """
    kept = values.tariffs[name].before_matching(LEVELS_LEFT_OUT[boundary])
    average = values.average_customer(name)
    return EmbeddedTariff(
        name, boundary, kept, folded_p_per_day(kept, average) if average else ZERO
    )


def embedded_tariffs(values: YearValues) -> list[EmbeddedTariff]:
    """Every tariff at every EHV boundary.

    Interpretation: 28.6 leaves no tariff out, and an EHV boundary can host them all.
    """
    return [
        embedded_tariff(values, name, boundary) for name in TARIFFS for boundary in LEVELS_LEFT_OUT
    ]
