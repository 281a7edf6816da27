"""A managing agent's blocks, which are drafted and sent together."""

from typing import Self

import msgspec
from django.db import models
from django.db.models import Exists, OuterRef, Q
from django.urls import reverse
from django.utils import timezone

from portal.models import User
from rebates.claims.models.claims import Claim, ClaimQuerySet
from rebates.operators.models import Membership, Operator
from rebates.portfolios.answers import BlockAnswers
from rebates.uploads.models import Upload

Role = Membership.Role


class PortfolioQuerySet(models.QuerySet["Portfolio"]):
    def visible_to(self, user: User) -> Self:
        """Return a person's own and their colleagues', or for staff those with a claim to open.

        A colleague is another agent of one of its clients, or shares full access with its maker.
        """
        if user.is_staff:
            blocks = Block.objects.filter(claim__in=Claim.objects.visible_to(user))
            return self.filter(pk__in=blocks.values("portfolio"))
        owned_by_maker = Membership.objects.filter(
            operator=OuterRef("operator"), user=OuterRef(OuterRef("agent")), role=Role.OWNER
        )
        shared = user.memberships.filter(
            Q(role=Role.AGENT) | Q(Exists(owned_by_maker), role=Role.OWNER),
            operator__agencies__portfolio=OuterRef("pk"),
        )
        return self.filter(Q(agent=user) | Exists(shared))


class Portfolio(models.Model):
    """One spreadsheet of blocks. It has no clients or blocks until its upload is saved."""

    upload = models.OneToOneField(Upload, models.PROTECT, related_name="portfolio")
    agent = models.ForeignKey(User, models.PROTECT, related_name="portfolios")
    agent_name = models.CharField("managing agent", max_length=160)
    address = models.TextField(max_length=400)
    postcode = models.CharField(max_length=8)
    contact_name = models.CharField(max_length=100)
    contact_phone = models.CharField(max_length=30, blank=True)
    answers = models.JSONField(help_text="The `BlockAnswers` that every block starts with.")
    started_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True, help_text="When its claims were last sent.")

    objects = PortfolioQuerySet.as_manager()

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("portfolios:detail", args=[self.pk])

    @property
    def reference(self) -> str:
        return f"PF-{self.pk:06}"

    @property
    def block_answers(self) -> BlockAnswers:
        return msgspec.convert(self.answers, BlockAnswers)

    @property
    def claims(self) -> ClaimQuerySet:
        """Return all its claims. Narrow them with `visible_to` before showing them."""
        return Claim.objects.filter(block__portfolio=self)


class Client(models.Model):
    """An operator in a portfolio, and the agent's declaration that it may act for it."""

    AUTHORITY = "has authorised me to claim its rebates, and to give and receive information for it"

    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="clients")
    operator = models.ForeignKey(Operator, models.PROTECT, related_name="agencies")
    authority_given_at = models.DateTimeField(null=True)
    authority_given_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint("portfolio", "operator", name="one_client")]

    def __str__(self) -> str:
        return f"{self.operator} in {self.portfolio}"


class Block(models.Model):
    """A claim that a portfolio made. It goes if the draft's network is removed."""

    portfolio = models.ForeignKey(Portfolio, models.CASCADE, related_name="blocks")
    claim = models.OneToOneField(Claim, models.CASCADE, related_name="block")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"{self.claim} in {self.portfolio}"
