"""Saving what staff type into a page, and the schedules that they upload."""

from collections.abc import Mapping
from typing import Any

import msgspec
from django.db import transaction
from django.db.models import QuerySet

from portal import audit
from portal.areas import AREAS
from portal.errors import Refused
from portal.files import store_file
from portal.models import User
from portal.tables.sources import Source
from rebates.alternatives.access import can_edit, require_editor
from rebates.alternatives.models import Schedule, Worksheet
from rebates.alternatives.pages.base import Case, Inputs, Page
from tariffs.method.periods import year_label
from tariffs.schedule.other_annexes import read_annexes

DATE_PARTS = ("", "_day", "_month", "_year")


def worksheets_of(page: Page, case: Case) -> QuerySet[Worksheet]:
    return Worksheet.objects.filter(page=page.name, area=case.area, network=case.site)


def saved_answers(page: Page, case: Case) -> Mapping[str, Any] | None:
    saved = worksheets_of(page, case).filter(year=case.year).first()
    return saved.answers if saved else None


@transaction.atomic
def save_worksheet(*, page: Page, inputs: Inputs, user: User) -> None:
    case = inputs.case
    require_editor(user, case.area)
    if not inputs.is_valid():
        raise Refused(inputs.errors.as_text())
    keys = (field + part for field in inputs.fields for part in DATE_PARTS)
    answers = {key: inputs.data[key].replace("\0", "") for key in keys if key in inputs.data}
    worksheet, _ = Worksheet.objects.update_or_create(
        page=page.name,
        area=case.area,
        year=case.year,
        network=case.site,
        defaults={"answers": answers},
    )
    summary = f"Saved the inputs for '{page.title}', {year_label(case.year)}"
    subject = case.site or worksheet
    audit.record(subject, "worksheet.saved", summary, actor=user, staff_only=True, answers=answers)


def add_schedule(
    *, name: str, content: bytes, user: User, is_illustrative: bool = False
) -> Schedule:
    """Keep a schedule of charges for its Annexes 2 and 4. Raises `UnreadableFile`."""
    annexes = read_annexes(Source.from_bytes(name, content))
    if not can_edit(user, annexes.area):
        raise Refused(
            f"This schedule is for {AREAS[annexes.area]}, which is not one of your areas."
        )
    with transaction.atomic():
        schedule = Schedule.objects.create(
            area=annexes.area,
            year=annexes.year,
            file=store_file(name, content),
            is_illustrative=is_illustrative,
            data=msgspec.json.encode(annexes).decode(),
        )
        audit.record(schedule, "schedule.added", f"Added the {schedule}", actor=user)
    return schedule
