from collections import defaultdict
from collections.abc import Collection
from typing import Self, TypeVar

from django.db import models
from django.urls import reverse
from django.utils import timezone

from portal.encryption import EncryptedTextField
from portal.models import Role, User

A = TypeVar("A", bound="Access")


class OperatorQuerySet(models.QuerySet["Operator"]):
    def visible_to(self, user: User) -> Self:
        if not user.is_staff:
            return self.filter(memberships__user=user)
        areas = user.areas_for(Role.REVIEWER, Role.FINANCE, Role.AUDITOR)
        in_areas = Operator.objects.filter(networks__area__in=areas, networks__removed_at=None)
        return self.filter(pk__in=in_areas)

    def acted_for_by(self, user: User) -> Self:
        """Return the operators whose networks and claims the user may change."""
        acting = Membership.objects.filter(user=user).exclude(role=Membership.Role.VIEWER)
        return self.filter(pk__in=acting.values("operator"))


class Operator(models.Model):
    """An organisation that runs private networks. A managing agent is a member of several."""

    name = models.CharField(max_length=160)
    company_number = models.CharField(max_length=8, blank=True)
    address = models.TextField(max_length=400)
    postcode = models.CharField(max_length=8)
    contact_name = models.CharField(max_length=100)
    contact_email = models.EmailField()
    contact_phone = models.CharField(max_length=30, blank=True)
    registered_at = models.DateTimeField(default=timezone.now)

    objects = OperatorQuerySet.as_manager()

    class Meta:
        ordering = ["name", "id"]

    def __str__(self) -> str:
        return self.name

    def get_absolute_url(self) -> str:
        return reverse("operators:detail", args=[self.pk])

    @property
    def bank_account(self) -> "BankAccount | None":
        return self.bank_accounts.filter(replaced_at=None).first()

    def lock(self) -> None:
        """Lock the row until the transaction ends, so that changes to it take turns."""
        Operator.objects.select_for_update(no_key=True).get(pk=self.pk)

    def member_emails(self) -> list[str]:
        return member_emails_of([self.pk])[self.pk]


class AccessQuerySet(models.QuerySet[A]):
    def visible_to(self, user: User) -> Self:
        return self.filter(operator__in=Operator.objects.visible_to(user))


class Access(models.Model):
    """What a member, or someone invited, may do. `rebates.operators.access` applies it."""

    class Role(models.TextChoices):
        OWNER = "owner", "Full access"
        AGENT = "agent", "Agent"
        VIEWER = "viewer", "Read only"

    role = models.CharField(max_length=6, choices=Role, default=Role.OWNER)
    may_change_bank = models.BooleanField(
        default=False, help_text="Granted to an agent or a reader. Full access includes it."
    )

    objects = AccessQuerySet.as_manager()

    class Meta:
        abstract = True

    @property
    def access_in_words(self) -> str:
        is_granted = self.may_change_bank and self.role != self.Role.OWNER
        return self.get_role_display() + (", and may change bank details" if is_granted else "")


class Membership(Access):
    operator = models.ForeignKey(Operator, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    joined_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint("operator", "user", name="one_membership")]

    def __str__(self) -> str:
        return f"{self.user} at {self.operator}"


class Invitation(Access):
    """An offer to join an operator. It is deleted when it is accepted or cancelled."""

    operator = models.ForeignKey(Operator, models.CASCADE, related_name="invitations")
    email = models.EmailField()
    token_sha256 = models.CharField(max_length=64, unique=True)
    invited_by = models.ForeignKey(User, models.CASCADE, related_name="+")
    expires_at = models.DateTimeField()

    class Meta:
        ordering = ["email"]
        constraints = [models.UniqueConstraint("operator", "email", name="one_invitation")]

    def __str__(self) -> str:
        return f"{self.email} to {self.operator}"

    @property
    def has_expired(self) -> bool:
        return self.expires_at <= timezone.now()


class BankAccount(models.Model):
    """An account to pay into. New details are a new row, so each payment keeps its own."""

    MAX_REASON = 200

    operator = models.ForeignKey(Operator, models.PROTECT, related_name="bank_accounts")
    account_name = EncryptedTextField()
    sort_code = EncryptedTextField()
    account_number = EncryptedTextField()
    added_at = models.DateTimeField(default=timezone.now)
    added_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    verified_at = models.DateTimeField(null=True)
    verified_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    replaced_at = models.DateTimeField(null=True)
    roll_number = EncryptedTextField(
        default="", blank=True, help_text="A building society's. Bacs carries it as the reference."
    )
    recheck_reason = models.CharField(
        max_length=MAX_REASON, blank=True, help_text="Why these details must be verified again."
    )

    class Meta:
        constraints = [
            models.UniqueConstraint(
                "operator", condition=models.Q(replaced_at=None), name="one_current_bank_account"
            )
        ]

    def __str__(self) -> str:
        return f"Account ending {self.account_number[-4:]}"

    @property
    def numbers(self) -> tuple[str, str, str]:
        """What tells one account from another, whatever name it is given."""
        return self.sort_code, self.account_number, self.roll_number


def member_emails_of(operator_ids: Collection[int]) -> dict[int, list[str]]:
    """Return the email addresses of each operator's active users, in one query."""
    members = Membership.objects.filter(operator__in=operator_ids, user__is_active=True)
    addresses = defaultdict(list)
    for operator_id, address in members.values_list("operator", "user__email"):
        addresses[operator_id].append(address)
    return addresses
