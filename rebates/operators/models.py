from typing import Self

from django.db import models
from django.urls import reverse
from django.utils import timezone

from portal.encryption import EncryptedTextField
from portal.models import Role, User


class OperatorQuerySet(models.QuerySet["Operator"]):
    def visible_to(self, user: User) -> Self:
        if not user.is_staff:
            return self.filter(memberships__user=user)
        areas = user.areas_for(Role.REVIEWER, Role.FINANCE, Role.AUDITOR)
        return self.filter(pk__in=Operator.objects.filter(networks__area__in=areas))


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
        """Wait for any other change to its members or its bank details."""
        Operator.objects.select_for_update(no_key=True).get(pk=self.pk)

    def member_emails(self) -> list[str]:
        members = self.memberships.filter(user__is_active=True)
        return list(members.values_list("user__email", flat=True))


class Membership(models.Model):
    operator = models.ForeignKey(Operator, models.CASCADE, related_name="memberships")
    user = models.ForeignKey(User, models.CASCADE, related_name="memberships")
    joined_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint("operator", "user", name="one_membership")]

    def __str__(self) -> str:
        return f"{self.user} at {self.operator}"


class Invitation(models.Model):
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
    """New details are a new row, so each payment keeps the account to which it went."""

    operator = models.ForeignKey(Operator, models.PROTECT, related_name="bank_accounts")
    account_name = EncryptedTextField()
    sort_code = EncryptedTextField()
    account_number = EncryptedTextField()
    added_at = models.DateTimeField(default=timezone.now)
    added_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    verified_at = models.DateTimeField(null=True)
    verified_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    replaced_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                "operator", condition=models.Q(replaced_at=None), name="one_current_bank_account"
            )
        ]

    def __str__(self) -> str:
        return f"Account ending {self.account_number[-4:]}"
