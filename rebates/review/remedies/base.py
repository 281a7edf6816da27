"""What every remedy has: a subject, a preview that changes nothing, and the change itself."""

from abc import ABC, abstractmethod
from copy import copy
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from functools import cached_property
from typing import Any, ClassVar, TypeVar

import msgspec

from portal import audit
from portal.models import User
from rebates.claims.calculation.load_inputs import load_inputs
from rebates.claims.models import Claim, Message
from rebates.claims.notices import tell_operator
from rebates.networks.models import Network
from rebates.networks.services import lock_network
from rebates.review.models import Amendment, Appeal
from tariffs.labels import is_estimate
from tariffs.method.rounding import NIL

M = TypeVar("M", Claim, Network)


@dataclass(frozen=True)
class YearEffect:
    year: int
    before: Decimal
    after: Decimal
    is_estimate: bool = False

    @property
    def change(self) -> Decimal:
        return self.after - self.before


@dataclass(frozen=True)
class Preview:
    """What a remedy would do. `summary` has no pounds; `grounds` say why it needs two people."""

    summary: str
    outcome: str
    years: list[YearEffect] = field(default_factory=list)
    grounds: list[str] = field(default_factory=list)
    year: int | None = None

    @property
    def effect(self) -> Decimal:
        return sum((year.change for year in self.years), NIL)

    @property
    def is_estimate(self) -> bool:
        return is_estimate(*self.years)


class Remedy(ABC):
    """One thing that an amendment can do.

    Each is a frozen dataclass whose fields are stored as JSON, so a new field needs a default.
    """

    by_kind: ClassVar[dict[str, type["Remedy"]]] = {}
    kind: ClassVar[Amendment.Kind]

    def __init_subclass__(cls) -> None:
        if "kind" in vars(cls):
            Remedy.by_kind[cls.kind] = cls

    @property
    @abstractmethod
    def network(self) -> Network: ...

    @property
    @abstractmethod
    def claim(self) -> Claim | None: ...

    @abstractmethod
    def preview(self, proposer: User, today: date) -> Preview:
        """Say what it would do, and change nothing. Raises `Refused` if it does not apply."""

    @abstractmethod
    def apply(self, amendment: Amendment, today: date) -> None:
        """Make the change and tell the operator. The caller has locked and previewed it."""

    def require_may_decline(self, reviewer: User) -> None:  # noqa: B027
        """Raise `Refused` if this reviewer must not stop it. Usually any reviewer may."""

    def lock(self) -> None:
        """Lock and reload the network, and then the claim."""
        lock_network(self.network)
        if self.claim:
            self.claim.lock()

    def terms(self) -> Any:
        return msgspec.to_builtins(self)


@dataclass(frozen=True)
class ClaimRemedy(Remedy):
    claim_id: int

    @cached_property
    def claim(self) -> Claim:
        return Claim.objects.select_related("network__operator").get(pk=self.claim_id)

    @property
    def network(self) -> Network:
        return self.claim.network


@dataclass(frozen=True)
class NetworkRemedy(Remedy):
    network_id: int

    @cached_property
    def network(self) -> Network:
        return Network.objects.select_related("operator").get(pk=self.network_id)

    @cached_property
    def claim(self) -> Claim | None:
        return Claim.objects.calculable().filter(network=self.network).first()


def altered(original: M, **values: object) -> M:
    """Return an unsaved copy with other values, for working out what they would give."""
    changed = copy(original)
    for name, value in values.items():
        setattr(changed, name, value)
    return changed


def year_effects(before: Claim | None, after: Claim | None, today: date) -> list[YearEffect]:
    """Compare two versions of a claim, year by year. None stands for one that earns nothing."""
    was, would_be = (_figures(claim, today) if claim else {} for claim in (before, after))
    effects = []
    for year in sorted(was.keys() | would_be.keys()):
        (old, old_flag), (new, new_flag) = (
            each.get(year, (NIL, False)) for each in (was, would_be)
        )
        effects.append(YearEffect(year, old, new, old_flag or new_flag))
    return effects


def _figures(claim: Claim, today: date) -> dict[int, tuple[Decimal, bool]]:
    return {
        each.inputs.year: (each.inputs.calculate(value_set).total, is_estimate(value_set))
        for each in load_inputs(claim, claim.window.years(today), today)
        if (value_set := each.value_set)
    }


def close_appeal(appeal: Appeal, status: Appeal.Status, reviewer: User) -> None:
    """Record and log an appeal's outcome, which overtakes any proposal about it."""
    appeal.status = status
    appeal.save(update_fields=["status"])
    appeal.claim.amendments.filter(terms__appeal_id=appeal.pk).lapse()
    summary = f"{status.label} the appeal against {appeal.subject}"
    audit.record(appeal.claim, f"appeal.{status}", summary, actor=reviewer, appeal=appeal.pk)


def explain(
    claim: Claim,
    amendment: Amendment,
    *,
    headline: str,
    news: str,
    next_step: str,
    kind: Message.Kind = Message.Kind.DECISION,
) -> None:
    """Give the operator the news and the reviewer's reason, on the claim's page and by email."""
    text = f"{news}\n\n{amendment.reason}"
    Message.objects.create(claim=claim, kind=kind, author=amendment.proposed_by, text=text)
    tell_operator(claim, headline, news, amendment.reason, next_step)
