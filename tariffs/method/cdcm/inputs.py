"""The numbers that a DNO publishes with its CDCM model, each named by table, row and column."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from tariffs.method.catalogue import Boundary, Level, Tariff
from tariffs.method.rounding import ZERO
from tariffs.method.values import Forecast

THOUSAND = 1000
# The nine levels that customers share, top down. The other two are each customer's own assets.
NETWORK_LEVELS = tuple(Level)[:9]


class InputTable(StrEnum):
    GENERAL = "General"
    LEVELS = "Levels"
    CONTRIBUTIONS = "Contributions"
    HOURS = "Hours"
    DISCOUNTS = "LDNO discounts"
    CUSTOMERS = "Customers"
    VOLUMES = "Volumes"
    LDNO_LV_VOLUMES = "Volumes: LDNO LV"
    LDNO_HV_VOLUMES = "Volumes: LDNO HV"
    RELATED_SHARES = "Related MPAN shares"


class General(StrEnum):
    """The rows of the General table."""

    RATE_OF_RETURN = "Rate of return"
    PERIOD = "Annualisation period (years)"
    POWER_FACTOR = "Power factor"
    DAYS = "Days in the year"
    MODEL_PEAK = "Network model peak (MW)"
    DIRECT_SHARE = "Share of load through 132kV/HV"
    TRANSMISSION_EXIT = "Transmission exit (£)"
    DIRECT_COST = "Direct cost (£)"
    INDIRECT_COST = "Indirect cost (£)"
    INDIRECT_PROPORTION = "Indirect cost proportion"
    NETWORK_RATES = "Network rates (£)"
    TARGET_REVENUE = "Target revenue less pass-through (£)"
    DOMESTIC_ADDER = "Domestic pass-through (p/MPAN/day)"
    OTHER_ADDER = "Other pass-through (p/MPAN/day)"

    @property
    def key(self) -> "Key":
        return Key(InputTable.GENERAL, self, Column.VALUE)


class Column(StrEnum):
    VALUE = "Value"
    DIVERSITY = "Diversity"
    ASSETS = "Assets (£)"
    LOSS_FACTOR = "Loss factor"
    RED_PEAKING = "Red peaking probability"
    AMBER_PEAKING = "Amber peaking probability"
    GREEN_PEAKING = "Green peaking probability"
    BLACK_PEAKING = "Black peaking probability"
    KVAR_BY_KVA = "kVAr by kVA"
    RED_HOURS = "Red"
    AMBER_HOURS = "Amber"
    GREEN_HOURS = "Green"
    COINCIDENCE_FACTOR = "Coincidence factor"
    LOAD_FACTOR = "Load factor"
    SERVICE_ASSETS = "Service assets (£)"
    RED_MWH = "Red (MWh)"
    AMBER_MWH = "Amber (MWh)"
    GREEN_MWH = "Green (MWh)"
    MPANS = "MPANs"
    KVA = "Capacity (kVA)"
    EXCEEDED_KVA = "Exceeded capacity (kVA)"
    MVARH = "Reactive (MVArh)"


PEAKING_COLUMNS = (Column.RED_PEAKING, Column.AMBER_PEAKING, Column.GREEN_PEAKING)
HOURS_COLUMNS = (Column.RED_HOURS, Column.AMBER_HOURS, Column.GREEN_HOURS)
MWH_COLUMNS = (Column.RED_MWH, Column.AMBER_MWH, Column.GREEN_MWH)
VOLUME_COLUMNS = (*MWH_COLUMNS, Column.MPANS, Column.KVA, Column.EXCEEDED_KVA, Column.MVARH)
METERED_HOURS, UNMETERED_HOURS = "Metered", "Unmetered"
# Each table of LDNO volumes has a discount for each voltage at which a user can be supplied there.
DISCOUNT_ROWS = {
    (InputTable.LDNO_LV_VOLUMES, Boundary.LV): "LDNO LV: LV user",
    (InputTable.LDNO_HV_VOLUMES, Boundary.LV): "LDNO HV: LV user",
    (InputTable.LDNO_HV_VOLUMES, Boundary.LVS): "LDNO HV: LV Sub user",
    (InputTable.LDNO_HV_VOLUMES, Boundary.HV): "LDNO HV: HV user",
}


class Key(NamedTuple):
    table: InputTable
    row: str
    column: str = Column.VALUE

    def __str__(self) -> str:
        place = f"{self.table}, {self.row}"
        return place if self.column == Column.VALUE else f"{place}, {self.column}"


def level_key(level: Level, column: Column) -> Key:
    return Key(InputTable.LEVELS, level, column)


def contribution_key(tariff: Tariff, level: Level) -> Key:
    return Key(InputTable.CONTRIBUTIONS, tariff.voltage.label, level)


def customer_key(tariff: Tariff, column: Column) -> Key:
    return Key(InputTable.CUSTOMERS, tariff.family, column)


def hours_keys(*, is_unmetered: bool) -> list[Key]:
    row = UNMETERED_HOURS if is_unmetered else METERED_HOURS
    return [Key(InputTable.HOURS, row, column) for column in HOURS_COLUMNS]


@dataclass(frozen=True, eq=False)
class CdcmInputs:
    """A year's inputs, in which a missing number is zero. `checks.faults` checks them."""

    numbers: Mapping[Key, Decimal] = field(repr=False)

    def __getitem__(self, key: Key | General) -> Decimal:
        return self.numbers.get(key.key if isinstance(key, General) else key, ZERO)

    @property
    def hours_in_year(self) -> Decimal:
        return 24 * self[General.DAYS]

    def volumes(self, table: InputTable, tariff: str) -> Forecast:
        """A tariff's volumes in kWh and kVArh, where the table has MWh and MVArh."""
        red, amber, green, mpans, kva, exceeded_kva, mvarh = (
            self[Key(table, tariff, column)] for column in VOLUME_COLUMNS
        )
        red, amber, green, kvarh = (each * THOUSAND for each in (red, amber, green, mvarh))
        return Forecast(red, amber, green, mpans, kva, exceeded_kva, kvarh)

    def without(self, table: InputTable) -> "CdcmInputs":
        return CdcmInputs({key: value for key, value in self.numbers.items() if key.table != table})
