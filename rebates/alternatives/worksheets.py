"""Saving the inputs that staff type into a page of figures."""

from collections.abc import Mapping

from django.db import transaction

from portal import audit
from portal.models import User
from rebates.alternatives.access import require_editor
from rebates.alternatives.models import Worksheet
from rebates.networks.models import Network
from tariffs.method.periods import year_label


@transaction.atomic
def save_answers(
    *,
    page: str,
    title: str,
    area: int,
    year: int,
    network: Network | None,
    answers: Mapping[str, str],
    user: User,
) -> None:
    """Replace the answers saved for the page named `page`. The audit log calls it `title`."""
    require_editor(user, area)
    worksheet, _ = Worksheet.objects.update_or_create(
        page=page, area=area, year=year, network=network, defaults={"answers": answers}
    )
    summary = f"Saved the inputs for '{title}', {year_label(year)}"
    subject = network or worksheet
    audit.record(subject, "worksheet.saved", summary, actor=user, staff_only=True, answers=answers)
