"""Cutting a row where its dates say that it was de-energised or energised again."""

from dataclasses import replace
from datetime import date

from tariffs.method.periods import ONE_DAY, between, long_date
from tariffs.method.supplies import Supply

# The columns of dates, in the order of `cut_by_energisation`'s arguments.
DATE_FIELDS = ("de_energised_from", "de_energised_to", "re_energised", "status_from")


def cut_by_energisation(
    supply: Supply,
    de_energised_from: date | None,
    de_energised_to: date | None,
    re_energised: date | None,
    status_from: date | None,
) -> list[Supply]:
    """Return the supply's parts before, during and after its de-energised days.

    Before `status_from`, it had the other status. Raises ValueError if the row contradicts itself.
    """
    if status_from and supply.is_energised:
        re_energised = re_energised or status_from
    elif status_from and supply.is_de_energised:
        de_energised_from = de_energised_from or status_from
    first = de_energised_from or date.min
    last = re_energised - ONE_DAY if re_energised else de_energised_to or date.max
    if (first, last) == (date.min, date.max):
        return [supply]
    if not (dead := between(first, last)):
        raise ValueError(
            f"It cannot be energised again before {long_date(first)}. Check the dates."
        )
    if supply.is_energised and last == date.max and dead.overlap(supply.period):
        raise ValueError(
            f"This is marked energised, but also de-energised on {long_date(first)}. "
            "Give a row for each period, with its From and To dates and its status."
        )
    parts = [(days, True) for days in supply.period.without([dead])]
    if days := supply.period.overlap(dead):
        parts.append((days, False))
    return [replace(supply, period=days, is_energised=is_on) for days, is_on in sorted(parts)]
