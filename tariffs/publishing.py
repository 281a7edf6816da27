"""Drafting and publishing a year's values."""

from collections.abc import Iterable

from django.conf import settings
from django.db import transaction
from django.db.models import Max
from django.urls import reverse
from django.utils import timezone

from portal import audit
from portal.access import require_role
from portal.errors import Refused
from portal.formatting import counted
from portal.mail import notify
from portal.models import Role, StoredFile, User
from portal.second_person import require_second_person, second_people
from tariffs.method.cdcm.inputs import CdcmInputs
from tariffs.method.values import YearValues, reconcile
from tariffs.models import ValueSet
from tariffs.signals import estimates_changed, values_published


class NotRequested(Refused):
    """Under strict controls, nobody has yet asked for the draft to be published."""


@transaction.atomic
def draft_values(
    *,
    values: YearValues,
    source: str,
    author: User | None,
    schedule: StoredFile | None = None,
    notes: Iterable[str] = (),
    is_illustrative: bool = False,
    inputs: CdcmInputs | None = None,
    residual_is_difference: bool = False,
) -> ValueSet:
    """Save a new draft. `author` is None for values that a command loads."""
    if author:
        require_role(author, Role.CHARGING, values.area)
    draft = ValueSet(
        source=source,
        schedule=schedule,
        notes=list(notes),
        created_by=author,
        is_illustrative=is_illustrative,
        residual_is_difference=residual_is_difference,
    )
    draft.set_values(values, inputs)
    draft.save()
    draft.files.set([schedule] if schedule else [])
    audit.record(draft, "values.drafted", f"Drafted {draft}", actor=author)
    if schedule:
        estimates_changed.send(ValueSet, area=draft.area)
    return draft


@transaction.atomic
def request_publication(*, draft: ValueSet, requester: User, reason: str, seen: str = "") -> None:
    """Record why a draft should be published, and tell those who may be the second person."""
    lock_draft(draft, requester)
    require_unchanged(draft, seen)
    _require_reconciled(draft)
    if not (reason := reason.strip()):
        raise Refused("Say what you checked, so that your colleague can judge these values.")
    draft.requested_by, draft.request_reason = requester, reason
    draft.save()
    summary = f"Asked for {draft} to be published: {reason}"
    audit.record(draft, "values.requested", summary, actor=requester)
    colleagues = second_people(first=requester, role=Role.CHARGING, area=draft.area)
    notify(
        [colleague.email for colleague in colleagues],
        f"Check and publish {draft}",
        [f"{requester} has checked these values, and needs a second person to publish them."],
        link_text="Check the draft",
        link_path=reverse("admin:tariffs_valueset_change", args=[draft.pk]),
    )


@transaction.atomic
def publish_values(*, draft: ValueSet, publisher: User | None, seen: str = "") -> None:
    """Make a draft the year's next version, which releases the calculations that waited for it.

    `seen` is the SHA-256 of the figures that the publisher checked. Under strict controls someone
    else must have asked for them to be published.
    """
    lock_draft(draft, publisher)
    require_unchanged(draft, seen)
    _require_reconciled(draft)
    if publisher and settings.STRICT_CONTROLS:
        if draft.requested_by is None:
            raise NotRequested("Two people must agree to these values. Ask a colleague to publish.")
        require_second_person(first=draft.requested_by, second=publisher, role=Role.CHARGING)
    versions = ValueSet.objects.filter(area=draft.area, year=draft.year)
    draft.version = (versions.aggregate(last=Max("version"))["last"] or 0) + 1
    draft.published_at, draft.published_by = timezone.now(), publisher
    draft.save()
    summary, requested_by = f"Published {draft}", draft.requested_by_id
    audit.record(draft, "values.published", summary, actor=publisher, requested_by=requested_by)
    values_published.send(ValueSet, value_set=draft)


@transaction.atomic
def discard_draft(*, draft: ValueSet, user: User) -> None:
    """Delete a draft. The files that were uploaded are kept, and the log says which they were."""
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


def require_unchanged(draft: ValueSet, seen: str) -> None:
    """Raise `Refused` if `seen` is the SHA-256 of figures that the draft no longer has."""
    if seen and seen != draft.sha256:
        raise Refused("Other figures have been uploaded since you looked. Check the draft again.")


def _require_reconciled(draft: ValueSet) -> None:
    if not draft.is_complete:
        raise Refused("This draft has no levels or forecasts yet. Upload its inputs.")
    if wrong := sum(not cell.agrees for cell in reconcile(draft.values)):
        raise Refused(
            f"These values do not reconcile to {counted(wrong, 'published rate')}. "
            "Correct the figures that feed the marked cells, and upload them again."
        )
