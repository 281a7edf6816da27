"""The lines of the list of years to approve."""

from collections.abc import Sequence
from typing import NamedTuple

from django.db.models import prefetch_related_objects
from django.template.loader import render_to_string

from portal.caching import cache_until_changed
from portal.models import User
from rebates.claims.models import ClaimYear
from rebates.review.flags import Flags, flags_of_each
from rebates.review.statements import causes_of_change


class Line(NamedTuple):
    """A year as any reviewer sees it. `cells` show the calculation whose id is `seen`."""

    seen: int
    label: str
    cells: str
    why: str
    flags: Flags


Lines = list[tuple[ClaimYear, Line, list[str]]]


def split_by_flags(rows: Sequence[ClaimYear], approver: User) -> dict[str, Lines]:
    """Return the `unusual` and the `ordinary` years, each with its line and its flags."""
    drawn = _lines(tuple(row.pk for row in rows))
    lines = [(row, drawn[row.pk], drawn[row.pk].flags.for_approver(approver)) for row in rows]
    return {
        "unusual": [line for line in lines if line[2]],
        "ordinary": [line for line in lines if not line[2]],
    }


@cache_until_changed(maxsize=64)
def _lines(year_ids: tuple[int, ...]) -> dict[int, Line]:
    years = ClaimYear.objects.filter(pk__in=year_ids).with_state()
    rows = list(years.select_related("claim__network__operator"))
    adjustments = [row for row in rows if row.statement_id]
    prefetch_related_objects(adjustments, "current__detail", "statement__calculation__detail")
    flags = flags_of_each(rows)
    return {
        row.pk: Line(
            row.current_id,
            str(row),
            render_to_string("staff/review/_year_cells.html", {"row": row}),
            ". ".join(causes_of_change(row)) if row.statement else "A new year",
            flags[row.pk],
        )
        for row in rows
    }
