"""The 32 CDCM tariffs, the network levels that they pay for, and the boundaries that host them."""

import re
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property

DOMESTIC = "Domestic Aggregated"
NON_DOMESTIC = "Non-Domestic Aggregated"
UNMETERED = "Unmetered Supplies"
RELATED = " (Related MPAN)"
RESIDUAL_BANDS = ("Band 1", "Band 2", "Band 3", "Band 4")


class Level(StrEnum):
    """The network levels, top down. The text calls HV/LV the LV substation."""

    TRANSMISSION_EXIT = "Transmission exit"
    KV132 = "132kV"
    KV132_EHV = "132kV/EHV"
    EHV = "EHV"
    EHV_HV = "EHV/HV"
    KV132_HV = "132kV/HV"
    HV = "HV"
    HV_LV = "HV/LV"
    LV_CIRCUITS = "LV circuits"
    LV_CUSTOMER = "LV customer"
    HV_CUSTOMER = "HV customer"


class Boundary(StrEnum):
    """Where a private network that can earn a rebate meets the DNO's, lowest first."""

    LV = "LV"
    LVS = "LVS"
    HV = "HV"

    @property
    def label(self) -> str:
        return {"LV": "LV network", "LVS": "LV substation", "HV": "HV network"}[self]

    @property
    def levels_left_out(self) -> tuple[Level, ...]:
        """The levels that the DNO does not provide: one more for each step up (88B)."""
        return (Level.LV_CUSTOMER, Level.LV_CIRCUITS, Level.HV_LV)[: _RANK[self] + 1]

    def can_host(self, tariff: "Tariff") -> bool:
        """Whether a customer on the tariff can be behind this boundary.

        Interpretation: a customer cannot be connected above the boundary.
        """
        return _RANK[tariff.voltage] <= _RANK[self]


_RANK = {boundary: rank for rank, boundary in enumerate(Boundary)}


@dataclass(frozen=True)
class Tariff:
    name: str

    @cached_property
    def voltage(self) -> Boundary:
        if self.name.startswith("HV"):
            return Boundary.HV
        return Boundary.LVS if self.name.startswith("LV Sub") else Boundary.LV

    @cached_property
    def family(self) -> str:
        return re.sub(r" (Band \d|No Residual|no RP charge)$", "", self.name)

    @property
    def is_site_specific(self) -> bool:
        return "Site Specific" in self.name

    @property
    def is_export(self) -> bool:
        return "Generation" in self.name

    @property
    def is_unmetered(self) -> bool:
        return self.name == UNMETERED

    @property
    def is_related(self) -> bool:
        """A second MPAN at the same premises, for off-peak use."""
        return self.name.endswith(RELATED)

    @property
    def is_aggregated_demand(self) -> bool:
        """Domestic and Non-Domestic Aggregated, without their Related MPANs."""
        return self.family in (DOMESTIC, NON_DOMESTIC)

    @property
    def is_site_specific_demand(self) -> bool:
        return self.is_site_specific and not self.is_export

    @property
    def has_reactive_charge(self) -> bool:
        return self.is_site_specific and not self.name.endswith("no RP charge")

    @property
    def principal_family(self) -> str:
        """Its family or, for a Related MPAN, the family of the MPAN that it accompanies."""
        return self.family.removesuffix(RELATED)


def _banded(family: str) -> list[str]:
    return [f"{family} No Residual", *(f"{family} {band}" for band in RESIDUAL_BANDS)]


# In the order of a schedule of charges.
TARIFFS = {
    name: Tariff(name)
    for name in (
        DOMESTIC,
        DOMESTIC + RELATED,
        *_banded(NON_DOMESTIC),
        NON_DOMESTIC + RELATED,
        *_banded("LV Site Specific"),
        *_banded("LV Sub Site Specific"),
        *_banded("HV Site Specific"),
        UNMETERED,
        "LV Generation Aggregated",
        "LV Sub Generation Aggregated",
        "LV Generation Site Specific",
        "LV Generation Site Specific no RP charge",
        "LV Sub Generation Site Specific",
        "LV Sub Generation Site Specific no RP charge",
        "HV Generation Site Specific",
        "HV Generation Site Specific no RP charge",
    )
}
