"""How the DNO's registration extract corrects what an operator lists for one MPAN."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import zip_longest

from tariffs.method.periods import ONE_DAY, Period
from tariffs.method.supplies import Supply


def apply_extract(listed: list[Supply], records: Sequence[Supply]) -> list[Supply]:
    """Apply the extract's rows for one MPAN to its listed ones. Both are in date order."""
    if len(listed) == 1 and listed == records and listed[0].is_energised is None:
        return listed
    # Being energised is the default, so saying so must not make a row differ from another.
    listed = [replace(row, is_energised=None) if row.is_energised else row for row in listed]
    live = [record for record in records if not record.is_de_energised]
    parts = [part for record in live for part in _filled_in(record, listed)] if live else listed
    if len(live) == len(records):
        return parts
    dead = [record.period for record in records if record.is_de_energised]
    energised = (part.during(days) for part in parts for days in part.period.without(dead))
    de_energised = (
        replace(row, period=days, is_energised=False)
        for row in listed
        for period in dead
        if (days := row.period.overlap(period))
    )
    return sorted([*energised, *de_energised], key=lambda supply: supply.period)


def _filled_in(record: Supply, listed: list[Supply]) -> list[Supply]:
    """Return the record's days, with the operator's values wherever it leaves one blank."""
    parts: list[Supply] = []
    for row, reach in zip(listed, _reaches(record, listed), strict=True):
        if days := record.period.overlap(reach):
            named = record if record.tariff or record.llfc else row
            part = Supply(
                mpan=row.mpan,
                period=days,
                tariff=named.tariff,
                llfc=named.llfc,
                capacity_kva=(row if record.capacity_kva is None else record).capacity_kva,
                site=record.site or row.site,
                is_storage=named.is_storage,
                is_energised=None if record.is_energised else row.is_energised,
                label=row.label,
                use=row.use,
            )
            # A needless cut within a month would alter the charge for exceeded capacity.
            if parts and _runs_on(parts[-1], part):
                part = part.during(Period(parts.pop().period.first, days.last))
            parts.append(part)
    return parts


def _reaches(record: Supply, listed: list[Supply]) -> Iterator[Period]:
    """Yield each row's days, stretched to whichever dates the record states.

    Interpretation: a break between rows is closed only by a record that states both its dates.
    """
    has_first, has_last = record.period.first != date.min, record.period.last != date.max
    for row, following in zip_longest(listed, listed[1:]):
        first = date.min if has_first and row is listed[0] else row.period.first
        if following is None:
            yield Period(first, date.max if has_last else row.period.last)
        else:
            closed_up = max(row.period.last, following.period.first - ONE_DAY)
            yield Period(first, closed_up if has_first and has_last else row.period.last)


def _runs_on(earlier: Supply, later: Supply) -> bool:
    is_next_day = (later.period.first - earlier.period.last).days == 1
    return is_next_day and earlier.during(later.period) == later
