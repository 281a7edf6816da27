"""A year's rebate with its working, as data. Pages, PDFs, spreadsheets and the API all render this.

It is stored with each calculation, so a field added here needs a default.
"""

from collections import defaultdict
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum, auto

from tariffs.method.periods import Period
from tariffs.method.rates import Usage
from tariffs.method.rebate_tariff import RebateTariff
from tariffs.method.rounding import NIL

# What a spell has in place of a tariff's name.
DE_ENERGISED = "De-energised"
NOT_KNOWN = "Not known yet"


class Status(StrEnum):
    CALCULATED = "calculated"
    WAITING = "waiting"
    HELD = "held"


class Note(StrEnum):
    """Something about an MPAN's rebate that its reader should know."""

    UNMETERED = auto()
    NO_AVERAGE = auto()
    NOT_CHEAPER = auto()
    NOTHING_BILLED = auto()
    CAPPED_AT_BILL = auto()
    FROM_CAPACITY = auto()
    POWER_FACTOR = auto()
    ESTIMATES = auto()
    DNO_BILLS = auto()
    BILL_SHARED = auto()
    SITE_LEAD = auto()
    SITE_MEMBER = auto()
    DE_ENERGISED = auto()

    @property
    def text(self) -> str:
        return NOTES[self]


# Kept apart from what is stored, so that the wording can change.
NOTES = {
    Note.UNMETERED: "Unmetered Supplies earn no rebate, as Fully Settled requires a meter.",
    Note.NO_AVERAGE: (
        "The DNO forecasts no customers on this tariff or its family, so it has no rebate."
    ),
    Note.NOT_CHEAPER: "The rebate tariff is no cheaper than the bill, so the rebate is nil.",
    Note.NOTHING_BILLED: "The bill is nil or a credit, so there is nothing to rebate.",
    Note.CAPPED_AT_BILL: "The rebate is capped at the amount billed.",
    Note.FROM_CAPACITY: (
        "The rebate comes mostly from capacity and reactive charges above the average customer's "
        "(88C, 88D), not from network levels that are left out."
    ),
    Note.POWER_FACTOR: "There are no reactive readings, so a power factor of 0.95 is assumed.",
    Note.ESTIMATES: "Some readings are estimates.",
    Note.DNO_BILLS: "The amount billed is the DNO's own figure (88F).",
    Note.BILL_SHARED: "A bill that runs outside the days claimed is shared by days.",
    Note.SITE_LEAD: "The figures are for the whole site, which is billed as one (141, note 7).",
    Note.SITE_MEMBER: (
        "Counted under the first MPAN of its site, which is billed as one (141, note 7)."
    ),
    Note.DE_ENERGISED: "Days on which it was de-energised earn nothing, as nothing is billed.",
}


@dataclass(frozen=True, slots=True)
class Spell:
    """Days that an MPAN spent on one tariff."""

    tariff: str
    period: Period

    @property
    def counts(self) -> bool:
        return self.tariff != DE_ENERGISED


@dataclass(frozen=True, slots=True)
class PricedUsage:
    """A Site Specific customer's usage on one tariff, priced both ways, in unrounded pounds."""

    tariff: str
    period: Period
    usage: Usage
    billed: Decimal
    charge: Decimal
    from_bills: bool = False


@dataclass(frozen=True, slots=True)
class MpanRebate:
    """One MPAN's year.

    `rebate` is None unless calculated. `billed` and `charge` are for Site Specific days only.
    """

    mpan: str
    status: Status
    spells: tuple[Spell, ...]
    rebate: Decimal | None = None
    billed: Decimal | None = None
    charge: Decimal | None = None
    priced: tuple[PricedUsage, ...] = ()
    site: str = ""
    notes: tuple[Note, ...] = ()
    obstacle: str = ""

    @property
    def days(self) -> int:
        return sum(spell.period.days for spell in self.spells if spell.counts)

    @property
    def tariff(self) -> str:
        return ", then ".join(dict.fromkeys(spell.tariff for spell in self.spells))

    @property
    def reason(self) -> str:
        return self.obstacle or " ".join(note.text for note in self.notes)

    @property
    def figures(self) -> tuple[object, ...]:
        """What two workings must share to agree on this MPAN, whatever their wording."""
        return self.mpan, self.status, self.spells, self.rebate, self.billed, self.charge


@dataclass(frozen=True, slots=True)
class TariffTotal:
    tariff: str
    mpans: int
    days: int
    rebate: Decimal


@dataclass(frozen=True)
class YearRebate:
    year: int
    lines: tuple[MpanRebate, ...]
    tariffs: tuple[RebateTariff, ...] = ()

    @property
    def total(self) -> Decimal:
        return sum((line.rebate or NIL for line in self.lines), NIL)

    def agrees_with(self, other: "YearRebate") -> bool:
        return [line.figures for line in self.lines] == [line.figures for line in other.lines]

    def with_status(self, status: Status) -> list[MpanRebate]:
        return [line for line in self.lines if line.status is status]

    def by_tariff(self) -> list[TariffTotal]:
        """Total the MPANs by tariff. One that changed tariff has a row that names both."""
        groups = defaultdict(list)
        for line in self.with_status(Status.CALCULATED):
            groups[line.tariff].append(line)
        return [
            TariffTotal(
                tariff,
                len(lines),
                sum(line.days for line in lines),
                sum((line.rebate or NIL for line in lines), NIL),
            )
            for tariff, lines in sorted(groups.items())
        ]
