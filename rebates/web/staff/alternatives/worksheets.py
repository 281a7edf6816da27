"""Loading and saving a page's form of inputs."""

from collections.abc import Mapping
from typing import Any

from portal.errors import Refused
from portal.models import User
from rebates.alternatives.access import require_editor
from rebates.alternatives.models import Worksheet
from rebates.alternatives.worksheets import save_answers
from rebates.web.staff.alternatives.pages.base import Case, Inputs, Page

DATE_PARTS = ("", "_day", "_month", "_year")


def saved_answers(page: Page, case: Case) -> Mapping[str, Any] | None:
    saved = Worksheet.objects.filter(
        page=page.name, area=case.area, year=case.year, network=case.site
    ).first()
    return saved.answers if saved else None


def save_worksheet(*, page: Page, inputs: Inputs, user: User) -> None:
    case = inputs.case
    require_editor(user, case.area)
    if not inputs.is_valid():
        raise Refused(inputs.errors.as_text())
    keys = (field + part for field in inputs.fields for part in DATE_PARTS)
    answers = {key: inputs.data[key].replace("\0", "") for key in keys if key in inputs.data}
    save_answers(
        page=page.name,
        title=page.title,
        area=case.area,
        year=case.year,
        network=case.site,
        answers=answers,
        user=user,
    )
