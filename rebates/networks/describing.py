"""Supplies in words, and as a table that the list reader takes back."""

from collections.abc import Iterable
from datetime import date

from portal.tables.writer import Table, Value
from rebates.networks.uses import Use
from tariffs.method.periods import Period, long_date
from tariffs.method.supplies import Supply

HEADINGS = (
    "MPAN",
    "Tariff",
    "From",
    "To",
    "Capacity (kVA)",
    "Site",
    "LLFC",
    "Energisation status",
    "Label",
)
ENERGISATION = {None: "", True: "Energised", False: "De-energised"}


def name_of(supply: Supply) -> str:
    """Return `Flat 17 (2299990000012)`, or the MPAN alone if it has no label."""
    return f"{supply.label} ({supply.mpan})" if supply.label else f"MPAN {supply.mpan}"


def tariff_name(supply: Supply) -> str:
    if supply.is_storage:
        return supply.tariff.replace("No Residual", "Storage Import")
    return supply.tariff


def describe_tariff(supply: Supply) -> str:
    """Return the tariff's name, or else its LLFC, or else what the supply is for."""
    by_llfc = supply.llfc and f"LLFC {supply.llfc}"
    return tariff_name(supply) or by_llfc or _everyday_words(supply) or "Tariff not given"


def _everyday_words(supply: Supply) -> str:
    return "" if supply.use in ("", Use.UNKNOWN) or supply.llfc else Use(supply.use).label


def describe_days(period: Period) -> str:
    if period.first == date.min:
        return "for all dates" if period.last == date.max else f"until {long_date(period.last)}"
    return (
        f"from {long_date(period.first)} onwards" if period.last == date.max else f"from {period}"
    )


def describe_supply(supply: Supply) -> str:
    parts = [
        supply.label,
        describe_tariff(supply),
        supply.is_energised is False and "de-energised",
        supply.capacity_kva is not None and f"{supply.capacity_kva.normalize():,f} kVA",
        supply.site and f"site {supply.site}",
        describe_days(supply.period),
    ]
    return ", ".join(part for part in parts if part)


def as_table(supplies: Iterable[Supply]) -> Table:
    return Table("MPANs", HEADINGS, [_row(supply) for supply in supplies])


def _row(supply: Supply) -> list[Value]:
    first, last, kva = supply.period.first, supply.period.last, supply.capacity_kva
    return [
        supply.mpan,
        tariff_name(supply) or _everyday_words(supply),
        None if first == date.min else first,
        None if last == date.max else last,
        None if kva is None else kva.normalize(),
        supply.site,
        supply.llfc,
        ENERGISATION[supply.is_energised],
        supply.label,
    ]
