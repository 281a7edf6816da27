"""What a run pays to one operator, and the ledger entries that this settles."""

from decimal import Decimal
from typing import Self

from django.db import models
from django.db.models import Q

from portal.models import StoredFile, User
from rebates.operators.models import BankAccount, Operator
from rebates.payments.models.ledger import LedgerEntry, LedgerQuerySet
from rebates.payments.models.runs import PaymentRun


class PaymentQuerySet(models.QuerySet["Payment"]):
    def visible_to(self, user: User) -> Self:
        if user.is_staff:
            return self.filter(run__in=PaymentRun.objects.visible_to(user))
        return self.issued().filter(operator__memberships__user=user)

    def issued(self) -> Self:
        """Return the payments that went to the bank, including any that came back."""
        return self.exclude(status__in=[Payment.Status.PLANNED, Payment.Status.CANCELLED])

    def not_dropped(self) -> Self:
        """Return the payments that were not taken out of their run before it was authorised."""
        return self.filter(dropped_at=None)


class Payment(models.Model):
    class Status(models.TextChoices):
        PLANNED = "planned", "Not yet sent"
        SENT = "sent", "On its way"
        PAID = "paid", "Paid"
        RETURNED = "returned", "Returned"
        CANCELLED = "cancelled", "Cancelled"

    LIVE = (Status.PLANNED, Status.SENT, Status.PAID)

    run = models.ForeignKey(PaymentRun, models.PROTECT, related_name="payments")
    operator = models.ForeignKey(Operator, models.PROTECT, related_name="payments")
    account = models.ForeignKey(BankAccount, models.PROTECT, related_name="payments")
    net = models.DecimalField(max_digits=12, decimal_places=2)
    vat = models.DecimalField("VAT", max_digits=12, decimal_places=2)
    is_illustrative = models.BooleanField()
    status = models.CharField(max_length=10, choices=Status, default=Status.PLANNED)
    paid_date = models.DateField(null=True, help_text="Kept if the payment is later returned.")
    returned_date = models.DateField(null=True)
    return_reason = models.CharField(max_length=200, blank=True)
    remittance = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    advised_at = models.DateTimeField(null=True, help_text="When we emailed the operator.")
    dropped_at = models.DateTimeField(null=True)
    drop_reason = models.CharField(max_length=200, blank=True, db_default="")

    objects = PaymentQuerySet.as_manager()

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint("run", "operator", name="one_payment_an_operator_a_run"),
            models.CheckConstraint(condition=Q(net__gt=0, vat__gte=0), name="payments_are_credits"),
        ]

    def __str__(self) -> str:
        return self.reference

    @property
    def reference(self) -> str:
        """The name by which staff, operators and the bank know this payment."""
        return f"REBATE {self.pk:06}"

    @property
    def bank_reference(self) -> str:
        """What the operator's statement shows. A building society needs the roll number there."""
        return self.account.roll_number or self.reference

    @property
    def total(self) -> Decimal:
        return self.net + self.vat

    @property
    def entries(self) -> LedgerQuerySet:
        return LedgerEntry.objects.filter(lines__payment=self)

    @property
    def has_advice(self) -> bool:
        return (self.run.has_files and not self.dropped_at) or self.status == self.Status.RETURNED


class PaymentLine(models.Model):
    """An entry's place in a payment. It stays as history if that is cancelled or returned."""

    payment = models.ForeignKey(Payment, models.PROTECT, related_name="lines")
    entry = models.ForeignKey(LedgerEntry, models.PROTECT, related_name="lines")
    is_live = models.BooleanField(default=True)

    class Meta:
        ordering = ["id"]
        constraints = [
            models.UniqueConstraint("entry", condition=Q(is_live=True), name="no_entry_paid_twice")
        ]

    def __str__(self) -> str:
        return f"{self.entry} in {self.payment}"
