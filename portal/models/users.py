"""People, and the roles that DNO staff hold in each licence area."""

from functools import cached_property
from typing import Any, ClassVar, Self

from allauth.account.models import EmailAddress
from django.conf import settings
from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.db import models
from django.db.models.functions import Lower
from django.utils import timezone

from portal.areas import AREAS, area_choices


class Role(models.TextChoices):
    REVIEWER = "reviewer"
    CHARGING = "charging"
    FINANCE = "finance"
    AUDITOR = "auditor"


class UserManager(BaseUserManager["User"]):
    def create_user(self, email: str, password: str | None = None, **fields: Any) -> "User":
        user = self.model(email=email.lower(), **fields)
        user.set_password(password)
        user.save()
        return user

    def create_superuser(self, email: str, password: str | None = None, **fields: Any) -> "User":
        """Create an administrator whose address counts as confirmed, so no email is needed."""
        user = self.create_user(email, password, is_staff=True, is_superuser=True, **fields)
        EmailAddress.objects.create(user=user, email=user.email, primary=True, verified=True)
        return user

    def get_by_natural_key(self, username: str | None) -> "User":
        return self.get(email__iexact=username)

    def with_role(self, role: Role, area: int) -> "models.QuerySet[User]":
        held = Grant.objects.in_force().filter(role=role, area=area)
        return self.filter(is_active=True, is_staff=True, pk__in=held.values("user"))


class User(AbstractBaseUser):
    email = models.EmailField(unique=True)
    name = models.CharField(max_length=100, blank=True)
    is_active = models.BooleanField("active", default=True)
    is_staff = models.BooleanField("DNO staff", default=False)
    is_superuser = models.BooleanField(
        "administrator", default=False, help_text="Manages accounts and jobs."
    )
    joined_at = models.DateTimeField(default=timezone.now, editable=False)
    invited_by = models.ForeignKey(
        "self", models.PROTECT, null=True, editable=False, related_name="+"
    )
    invited_at = models.DateTimeField(null=True, editable=False)

    objects: ClassVar[UserManager] = UserManager()

    USERNAME_FIELD = "email"
    EMAIL_FIELD = "email"

    class Meta:
        constraints = [models.UniqueConstraint(Lower("email"), name="one_user_for_an_email")]

    def __str__(self) -> str:
        """Give the address beside the name, as an account can be given anybody's name."""
        return f"{self.name} ({self.email})" if self.name else self.email

    def areas_for(self, *roles: Role) -> frozenset[int]:
        """Return the licence areas in which this person holds any of `roles`.

        An administrator holds every role everywhere or, under strict controls, only Auditor.
        With no `roles`, only an administrator has any area.
        """
        if not (self.is_active and self.is_staff):
            return frozenset()
        if self.is_superuser and (
            not roles or Role.AUDITOR in roles or not settings.STRICT_CONTROLS
        ):
            return frozenset(AREAS)
        return frozenset(area for role, area in self._grants if role in roles)

    @cached_property
    def _grants(self) -> list[tuple[str, int]]:
        return list(self.grants.in_force().values_list("role", "area"))

    # Roles replace Django's permissions, so a page that names no role is for administrators.
    def has_perm(self, perm: str, obj: object = None) -> bool:
        return self.is_active and self.is_superuser

    def has_module_perms(self, app_label: str) -> bool:
        return self.is_active and self.is_superuser


class GrantQuerySet(models.QuerySet["Grant"]):
    def in_force(self) -> Self:
        """Leave out, under strict controls, roles that administrators gave themselves."""
        if not settings.STRICT_CONTROLS:
            return self.all()
        return self.filter(models.Q(given_by=None) | ~models.Q(given_by=models.F("user")))


class Grant(models.Model):
    """One role in one licence area."""

    user = models.ForeignKey(User, models.CASCADE, related_name="grants")
    role = models.CharField(max_length=10, choices=Role)
    area = models.PositiveSmallIntegerField(choices=area_choices)
    given_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    given_at = models.DateTimeField(null=True)

    objects = GrantQuerySet.as_manager()

    class Meta:
        constraints = [models.UniqueConstraint("user", "role", "area", name="one_grant")]

    def __str__(self) -> str:
        return f"{self.get_role_display()} in {AREAS[self.area]}"

    @property
    def is_in_force(self) -> bool:
        return not (settings.STRICT_CONTROLS and self.given_by_id == self.user_id)
