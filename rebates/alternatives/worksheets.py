"""Saving what staff type into a page."""

from collections.abc import Mapping
from typing import Any

from django.db import transaction

from portal import audit
from portal.errors import Refused
from portal.models import User
from rebates.alternatives.access import require_editor
from rebates.alternatives.models import Worksheet
from rebates.alternatives.pages.base import Case, Inputs, Page
from tariffs.method.periods import year_label

DATE_PARTS = ("", "_day", "_month", "_year")


def saved_answers(page: Page, case: Case) -> Mapping[str, Any] | None:
    saved = Worksheet.objects.filter(
        page=page.name, area=case.area, year=case.year, network=case.site
    ).first()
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
