"""Drafting and publishing a year's values."""

from collections.abc import Iterable

from django.db import transaction
from django.db.models import Max
from django.utils import timezone

from portal import audit
from portal.access import require_role
from portal.errors import Refused
from portal.formatting import counted
from portal.models import Role, StoredFile, User
from tariffs.method.values import YearValues, reconcile
from tariffs.models import ValueSet
from tariffs.signals import values_published


@transaction.atomic
def draft_values(
    *,
    values: YearValues,
    source: str,
    author: User | None,
    files: Iterable[StoredFile] = (),
    is_illustrative: bool = False,
) -> ValueSet:
    """`author` is None for values that a command loads."""
    if author:
        require_role(author, Role.CHARGING, values.area)
    draft = ValueSet(source=source, created_by=author, is_illustrative=is_illustrative)
    draft.set_values(values)
    draft.save()
    draft.files.set(files)
    audit.record(draft, "values.drafted", f"Drafted {draft}", actor=author)
    return draft


@transaction.atomic
def publish_values(*, draft: ValueSet, publisher: User | None) -> None:
    """Make a draft the year's next version, which releases the calculations that waited for it."""
    if publisher:
        require_role(publisher, Role.CHARGING, draft.area)
    versions = ValueSet.objects.filter(area=draft.area, year=draft.year)
    list(versions.select_for_update(no_key=True).order_by("pk").values("pk"))
    draft.refresh_from_db()
    if draft.published_at:
        raise Refused(f"{draft} is already published.")
    if wrong := sum(not cell.agrees for cell in reconcile(draft.values)):
        raise Refused(
            f"These values do not reconcile to {counted(wrong, 'published rate')}. "
            "Correct the cells that are marked and upload them again."
        )
    draft.version = (versions.aggregate(last=Max("version"))["last"] or 0) + 1
    draft.published_at, draft.published_by = timezone.now(), publisher
    draft.save()
    audit.record(draft, "values.published", f"Published {draft}", actor=publisher)
    values_published.send(ValueSet, value_set=draft)
