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
from tariffs.signals import estimates_changed, values_published


@transaction.atomic
def draft_values(
    *,
    values: YearValues,
    source: str,
    author: User | None,
    schedule: StoredFile | None = None,
    notes: Iterable[str] = (),
    is_illustrative: bool = False,
) -> ValueSet:
    """`author` is None for values that a command loads."""
    if author:
        require_role(author, Role.CHARGING, values.area)
    draft = ValueSet(
        source=source,
        schedule=schedule,
        notes=list(notes),
        created_by=author,
        is_illustrative=is_illustrative,
    )
    draft.set_values(values)
    draft.save()
    draft.files.set([schedule] if schedule else [])
    audit.record(draft, "values.drafted", f"Drafted {draft}", actor=author)
    if schedule:
        estimates_changed.send(ValueSet, area=draft.area)
    return draft


@transaction.atomic
def publish_values(*, draft: ValueSet, publisher: User | None, seen: str = "") -> None:
    """Make a draft the year's next version, which releases the calculations that waited for it.

    `seen` is the SHA-256 of the figures that the publisher checked.
    """
    lock_draft(draft, publisher)
    if seen and seen != draft.sha256:
        raise Refused("Other figures have been uploaded since you looked. Check the draft again.")
    if not draft.is_complete:
        raise Refused("This draft has no levels or forecasts yet. Upload the filled template.")
    if wrong := sum(not cell.agrees for cell in reconcile(draft.values)):
        raise Refused(
            f"These values do not reconcile to {counted(wrong, 'published rate')}. "
            "Correct the cells that are marked and upload them again."
        )
    versions = ValueSet.objects.filter(area=draft.area, year=draft.year)
    draft.version = (versions.aggregate(last=Max("version"))["last"] or 0) + 1
    draft.published_at, draft.published_by = timezone.now(), publisher
    draft.save()
    audit.record(draft, "values.published", f"Published {draft}", actor=publisher)
    values_published.send(ValueSet, value_set=draft)


@transaction.atomic
def discard_draft(*, draft: ValueSet, user: User) -> None:
    """The files that were uploaded are kept, and the log says which they were."""
    lock_draft(draft, user)
    files = list(draft.files.values("id", "name", "sha256"))
    audit.record(draft, "values.discarded", f"Discarded {draft}", actor=user, files=files)
    draft.delete()
    if draft.schedule_id:
        estimates_changed.send(ValueSet, area=draft.area)


def lock_draft(draft: ValueSet, user: User | None) -> None:
    """Hold the year's versions until the transaction ends, and read this one again."""
    if user:
        require_role(user, Role.CHARGING, draft.area)
    versions = ValueSet.objects.filter(area=draft.area, year=draft.year)
    locked = versions.select_for_update(no_key=True).order_by("pk").values_list("pk", flat=True)
    if draft.pk not in list(locked):
        raise Refused("This draft has been discarded.")
    draft.refresh_from_db()
    if draft.published_at:
        raise Refused(f"{draft} is already published. To change it, start a correction.")
