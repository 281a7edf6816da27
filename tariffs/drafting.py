"""The ways in which staff start a draft, and fill it from their files."""

from dataclasses import replace

from django.core.files import File
from django.db import transaction

from portal import audit
from portal.access import require_role
from portal.areas import AREAS
from portal.errors import Refused
from portal.files import safe_name, store_file
from portal.models import Role, User
from portal.scanning import scan
from portal.tables.problems import unreadable
from portal.tables.sources import MB, Source
from tariffs.cdcm.reader import read_values
from tariffs.exports import figures
from tariffs.method.periods import year_label
from tariffs.method.rebate_tariff import rebate_table
from tariffs.method.values import YearValues, blank_tariffs
from tariffs.models import ValueSet
from tariffs.publishing import draft_values, lock_draft
from tariffs.schedule.reader import read_schedule

MAX_BYTES = 20 * MB
FROM_SCHEDULE = "The DNO's schedule of charges and its CDCM model."
FROM_MODEL = "The DNO's CDCM model, with the time bands and LLFCs of its earlier values."


def draft_from_schedule(*, upload: "File[bytes]", author: User) -> ValueSet:
    """A draft that has yet to be given its levels, residual and forecasts."""
    source = _checked(upload)
    schedule = read_schedule(source)
    if schedule.values.area not in author.areas_for(Role.CHARGING):
        raise Refused(
            f"This is the schedule for {AREAS[schedule.values.area]}, where you do not have the "
            "Charging role. Ask an administrator for it, or upload your own area's schedule."
        )
    with transaction.atomic():
        return draft_values(
            values=schedule.values,
            source=FROM_SCHEDULE,
            author=author,
            schedule=store_file(source.name, upload),
            notes=schedule.notes,
        )


def draft_from_earlier(*, area: int, year: int, author: User) -> ValueSet:
    """A copy of the year's values to correct or, if it has none, an earlier year's bands."""
    require_role(author, Role.CHARGING, area)
    earlier = ValueSet.objects.latest_real(area, up_to_year=year)
    if earlier is None:
        raise Refused(
            f"{AREAS[area]} has no values for {year_label(year)} or before, from which to take "
            "the time bands. Upload the schedule of charges instead."
        )
    if earlier.year == year:
        return draft_values(
            values=earlier.values,
            source=earlier.source,
            author=author,
            schedule=earlier.schedule,
            notes=earlier.notes,
        )
    llfcs = {name: tariff.llfcs for name, tariff in earlier.values.tariffs.items()}
    note = (
        f"The time bands and LLFCs are those of {year_label(earlier.year)}, and no schedule has "
        "confirmed the published rates. Check them against the schedule of charges."
    )
    values = replace(earlier.values, year=year, tariffs=blank_tariffs(llfcs))
    return draft_values(values=values, source=FROM_MODEL, author=author, notes=[note])


def fill_draft(*, draft: ValueSet, upload: "File[bytes]", author: User) -> None:
    """Replace the draft's figures with the file's, whether or not they reconcile."""
    require_role(author, Role.CHARGING, draft.area)
    source = _checked(upload)
    values = read_values(source, draft.values, keep_published=draft.schedule_id is not None)
    _check_rebates_follow(values, source.name)
    with transaction.atomic():
        lock_draft(draft, author)
        draft.set_values(values)
        draft.source = FROM_SCHEDULE if draft.schedule_id else FROM_MODEL
        draft.save()
        draft.files.add(store_file(source.name, upload))
        audit.record(draft, "values.filled", f"Took the figures from {source.name}", actor=author)


def _checked(upload: "File[bytes]") -> Source:
    name = safe_name(upload.name or "")
    if upload.size > MAX_BYTES:
        message = f"This is larger than {MAX_BYTES // MB} MB. Check that it is the right file."
        raise unreadable(name, message)
    scan(upload)
    return Source.from_bytes(name, b"".join(upload.chunks()))


def _check_rebates_follow(values: YearValues, file: str) -> None:
    if not any(tariff.levels for tariff in values.tariffs.values()):
        raise unreadable(file, "No network level has any figures. Fill in the levels' rows.")
    if not any(tariff.forecast.mpans for tariff in values.tariffs.values()):
        raise unreadable(file, "No Forecast row has any MPANs. Put them in the 'fixed' column.")
    try:
        for row in rebate_table(values):
            figures(row)
    except ArithmeticError as error:
        message = "Some figures are too large or too small to calculate with. Check their units."
        raise unreadable(file, message) from error
