"""A network's rebate for one charging year, MPAN by MPAN (88E, 88F)."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.periods import Period, year_label
from tariffs.method.rebate_tariff import rebate_tariff
from tariffs.method.rounding import NIL, ZERO, to_penny
from tariffs.method.site_specific import (
    CustomerRebate,
    Held,
    Meters,
    cap_notes,
    customer_rebate,
)
from tariffs.method.supplies import Bill, Supply, by_mpan
from tariffs.method.values import YearValues
from tariffs.method.version import METHOD_VERSION
from tariffs.method.working import (
    DE_ENERGISED,
    NOT_KNOWN,
    MpanRebate,
    Note,
    Spell,
    Status,
    YearRebate,
)

NO_TARIFF = "Its tariff is not known yet, so it waits for the DNO's records."


def supplies_within(supplies: Iterable[Supply], periods: Sequence[Period]) -> tuple[Supply, ...]:
    """The supplies, cut to the days that count."""
    return tuple(
        supply.during(days)
        for supply in supplies
        for period in periods
        if (days := supply.period.overlap(period))
    )


def waiting_year(year: int, supplies: Iterable[Supply], reason: str) -> YearRebate:
    lines = (
        MpanRebate(mpan, Status.WAITING, _spells(own), obstacle=reason)
        for mpan, own in by_mpan(supplies).items()
    )
    return YearRebate(year, tuple(lines))


def year_rebate(
    supplies: Iterable[Supply],
    *,
    values: YearValues,
    boundary: Boundary,
    meters: Meters,
    bills: Iterable[Bill] = (),
    version: int = METHOD_VERSION,
) -> YearRebate:
    """Calculate supplies that lie within the year of `values`, and that do not overlap.

    A customer that cannot be calculated is held, and does not stop the rest.
    """
    supplies_of = by_mpan(supplies)
    held: dict[str, str] = {}
    for mpan, own in supplies_of.items():
        try:
            own[:] = [with_tariff(supply, values, boundary) for supply in own]
        except Held as obstacle:
            held[mpan] = str(obstacle)
    bills_of: dict[str, list[Bill]] = defaultdict(list)
    for bill in bills:
        bills_of[bill.mpan] += _on_energised_days(bill, supplies_of.get(bill.mpan, ()))

    shares: dict[str, list[CustomerRebate]] = defaultdict(list)
    for customer in _site_specific_customers(supplies_of, held):
        lead, *others = mpans = sorted({supply.mpan for supply in customer})
        try:
            result = customer_rebate(
                customer,
                bills=[bill for mpan in mpans for bill in bills_of[mpan]],
                meters=meters,
                values=values,
                boundary=boundary,
                version=version,
            )
        except Held as obstacle:
            held |= dict.fromkeys(mpans, str(obstacle))
            continue
        shares[lead].append(
            replace(result, notes=result.notes | {Note.SITE_LEAD}) if others else result
        )
        for mpan in others:
            shares[mpan].append(CustomerRebate(NIL, None, None, (), frozenset({Note.SITE_MEMBER})))
    _hold_whole_sites(supplies_of, held)

    lines = tuple(
        MpanRebate(mpan, Status.HELD, _spells(own), site=own[-1].site, obstacle=held[mpan])
        if mpan in held
        else _calculated_line(own, shares[mpan], values, boundary)
        for mpan, own in supplies_of.items()
    )
    used = {spell.tariff for line in lines if line.mpan not in held for spell in line.spells}
    tariffs = (
        rebate_tariff(values, name, boundary)
        for name, tariff in TARIFFS.items()
        if name in used and not tariff.is_unmetered
    )
    return YearRebate(values.year, lines, tuple(filter(None, tariffs)))


def with_tariff(supply: Supply, values: YearValues, boundary: Boundary) -> Supply:
    """The supply with its tariff named, through the year's LLFCs if need be. Raises `Held`."""
    if supply.is_de_energised:
        return supply
    if not supply.tariff:
        if not supply.llfc:
            raise Held(NO_TARIFF)
        names = values.tariffs_for_llfc(supply.llfc)
        if len(names) != 1:
            found = f"on both {' and '.join(names)}" if names else "not"
            raise Held(
                f"LLFC {supply.llfc} is {found} in the {year_label(values.year)} schedule of "
                "charges. Name the tariff in the MPAN list, or in the DNO's extract if it has one."
            )
        supply = replace(supply, tariff=names[0])
    if not boundary.can_host(TARIFFS[supply.tariff]):
        raise Held(
            f"A customer on {supply.tariff} cannot be behind an {boundary.label} boundary. "
            "Correct the tariff or the boundary."
        )
    return supply


def _spells(supplies: Iterable[Supply]) -> tuple[Spell, ...]:
    return tuple(Spell(_spell_name(supply), supply.period) for supply in supplies)


def _spell_name(supply: Supply) -> str:
    if supply.is_de_energised:
        return DE_ENERGISED
    return supply.tariff or (f"LLFC {supply.llfc}" if supply.llfc else NOT_KNOWN)


def _energised(supplies: Iterable[Supply]) -> list[Supply]:
    """Leave out de-energised days.

    Interpretation: they earn nothing, as nothing is billed for them (Ofgem's decision on DCP 440).
    """
    return [supply for supply in supplies if not supply.is_de_energised]


def _on_energised_days(bill: Bill, supplies: Iterable[Supply]) -> Iterator[Bill]:
    """Share a bill among its energised days, since none of it is for the others."""
    runs = bill.period.without(supply.period for supply in supplies if supply.is_de_energised)
    if runs == [bill.period]:
        yield bill
        return
    days = sum(run.days for run in runs)
    amounts = bill.red_kwh, bill.amber_kwh, bill.green_kwh, bill.pounds
    for run in runs:
        yield Bill(bill.mpan, run, *(amount * run.days / days for amount in amounts))


def _site_specific_customers(
    supplies_of: Mapping[str, list[Supply]], held: Mapping[str, str]
) -> list[list[Supply]]:
    """Group the Site Specific supplies into customers (141, note 7).

    Interpretation: MPANs billed as one site are one customer, import and export apart.
    """
    customers = defaultdict(list)
    for mpan, own in supplies_of.items():
        for supply in () if mpan in held else _energised(own):
            tariff = TARIFFS[supply.tariff]
            if tariff.is_site_specific:
                customers[supply.site, "" if supply.site else mpan, tariff.is_export].append(supply)
    return list(customers.values())


def _hold_whole_sites(supplies_of: Mapping[str, list[Supply]], held: dict[str, str]) -> None:
    """Hold every MPAN of a site that has a held one, since the site's figure covers them all."""
    sites = defaultdict(set)
    for mpan, own in supplies_of.items():
        for supply in _energised(own):
            tariff = TARIFFS.get(supply.tariff)
            if supply.site and (tariff is None or tariff.is_site_specific):
                for export in (tariff.is_export,) if tariff else (False, True):
                    sites[supply.site, export].add(mpan)
    while partly_held := [s for s in sites.values() if 0 < sum(m in held for m in s) < len(s)]:
        for mpans in partly_held:
            cause = min(mpan for mpan in mpans if mpan in held)
            for mpan in mpans:
                held.setdefault(mpan, f"Held with MPAN {cause}, which is part of the same site.")


def _calculated_line(
    supplies: Sequence[Supply],
    shares: Sequence[CustomerRebate],
    values: YearValues,
    boundary: Boundary,
) -> MpanRebate:
    """Add an MPAN's Aggregated rebate to its Site Specific shares.

    Interpretation: an MPAN that is Aggregated for part of a year earns the sum of the two parts.
    """
    rebate, notes = _aggregated_rebate(supplies, values, boundary)
    notes.update(*(share.notes for share in shares))
    priced = [share for share in shares if share.priced]
    return MpanRebate(
        mpan=supplies[0].mpan,
        status=Status.CALCULATED,
        spells=_spells(supplies),
        rebate=sum((share.rebate for share in shares), rebate),
        billed=sum((share.billed or NIL for share in priced), NIL) if priced else None,
        charge=sum((share.charge or NIL for share in priced), NIL) if priced else None,
        priced=tuple(part for share in priced for part in share.priced),
        site=supplies[-1].site,
        notes=tuple(note for note in Note if note in notes) if notes else (),
    )


def _aggregated_rebate(
    supplies: Iterable[Supply], values: YearValues, boundary: Boundary
) -> tuple[Decimal, set[Note]]:
    """Return an MPAN's rebate for its Aggregated days (88E), with its notes.

    Interpretation: each MPAN earns the average customer's rebate by the day, rounded once.
    """
    pound_days, notes = ZERO, set()
    for supply in supplies:
        if supply.is_de_energised:
            notes.add(Note.DE_ENERGISED)
        elif TARIFFS[supply.tariff].is_site_specific:
            continue
        elif TARIFFS[supply.tariff].is_unmetered:
            notes.add(Note.UNMETERED)
        elif tariff := rebate_tariff(values, supply.tariff, boundary):
            pound_days += tariff.average_rebate * supply.period.days
            notes.update(cap_notes(tariff.average_billed, tariff.average_charge))
        else:
            notes.add(Note.NO_AVERAGE)
    return to_penny(pound_days / values.days), notes
