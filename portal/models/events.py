"""The audit log."""

from collections.abc import Iterable
from typing import Any, Self

from django.apps import apps
from django.core.serializers.json import DjangoJSONEncoder
from django.db import models
from django.utils import timezone

from portal.areas import AREAS
from portal.models.append_only import AppendOnly, AppendOnlyQuerySet, RecordIsFinal
from portal.models.chains import free_chain
from portal.models.users import Role, User


class EventQuerySet(AppendOnlyQuerySet["Event"]):
    def bulk_create(self, objs: Iterable["Event"], *args: Any, **kwargs: Any) -> list["Event"]:
        """Chain the events, and save them."""
        if not (events := list(objs)):
            return []
        with free_chain() as head:
            for event in events:
                head.append(event)
            return super().bulk_create(events, *args, **kwargs)

    def visible_to(self, user: User) -> Self:
        """Return the events in an auditor's areas, and others whose subject they may see."""
        areas = user.areas_for(Role.AUDITOR)
        if not areas:
            return self.none()
        if areas == set(AREAS):
            return self.all()
        shown = models.Q(area__in=areas) | models.Q(subject_type="portal.job")
        people = User.objects.filter(
            models.Q(is_staff=True) | models.Q(memberships__operator__networks__area__in=areas)
        )
        shown |= models.Q(subject_type="portal.user", subject_id__in=people.values("pk"))
        for model in apps.get_models():
            narrow = getattr(model._default_manager, "visible_to", None)
            if narrow and not hasattr(model, "area"):
                subjects = narrow(user).values("pk")
                shown |= models.Q(subject_type=model._meta.label_lower, subject_id__in=subjects)
        return self.filter(shown)


class Event(AppendOnly):
    """One change or decision. `portal.audit` writes and reads these."""

    at = models.DateTimeField(default=timezone.now)
    actor = models.ForeignKey("portal.User", models.PROTECT, null=True, related_name="+")
    subject_type = models.CharField(max_length=60)
    subject_id = models.BigIntegerField()
    area = models.PositiveSmallIntegerField(null=True)
    action = models.CharField(max_length=60)
    summary = models.TextField()
    details = models.JSONField(default=dict, encoder=DjangoJSONEncoder)
    staff_only = models.BooleanField(default=False)
    chain = models.PositiveSmallIntegerField(default=0, db_default=0, editable=False)
    position = models.PositiveBigIntegerField(default=0, db_default=0, editable=False)
    digest = models.CharField(max_length=64, default="", db_default="", editable=False)

    objects = EventQuerySet.as_manager()
    erasable_fields = ("summary", "details")

    class Meta:
        indexes = [
            models.Index(fields=["subject_type", "subject_id"]),
            models.Index(fields=["action"]),
        ]
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.summary

    def save(self, **kwargs: Any) -> None:
        if not self._state.adding:
            raise RecordIsFinal(self)
        Event.objects.bulk_create([self])
