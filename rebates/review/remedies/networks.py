"""Correcting what a network's rebate rests on, and passing the network on."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date
from typing import Any, Self

from django.db.models import Q, QuerySet

from portal.errors import Refused
from portal.mail import notify
from portal.models import User
from rebates.claims.models import Claim
from rebates.networks.models import Network
from rebates.networks.services import lock_network, save_changes
from rebates.operators.models import Operator
from rebates.review import transfers
from rebates.review.models import Amendment
from rebates.review.remedies.base import (
    NetworkRemedy,
    Preview,
    YearEffect,
    altered,
    explain,
    year_effects,
)
from rebates.review.second_person import grounds_if, transfer_grounds
from tariffs.labels import is_estimate, labelled
from tariffs.method.periods import ONE_DAY, long_date
from tariffs.method.rounding import NIL

# In the order of the rebate that each earns.
BOUNDARIES = [Network.Boundary[name] for name in ("EHV", "LV", "LVS", "HV")]


@dataclass(frozen=True)
class CorrectNetwork(NetworkRemedy):
    """Give a network these values. It also settles a boundary of which the operator was unsure.

    Moving a seller's last day moves the buyer's first day with it.
    """

    kind = Amendment.Kind.CORRECT_NETWORK

    boundary: str
    fully_settled_from: date | None
    last_day: date | None
    ending: str = ""

    @classmethod
    def of(cls, network: Network, **changes: Any) -> Self:
        """Return the correction that changes only what is named."""
        now = network.boundary, network.fully_settled_from, network.last_day, network.ending
        return replace(cls(network.pk, *now), **changes)

    def preview(self, proposer: User, today: date) -> Preview:
        if not (changes := self._changes()):
            raise Refused("Nothing differs from what is recorded.")
        self._check_dates(changes)
        years = _effects_of(self.claim, changes, today)
        outcome = (
            "Any difference in an approved year comes to you as an adjustment. Years that have no "
            "figure yet will be worked out on the corrected details."
        )
        if buyer := self._buyer(changes):
            outcome += f" The next operator's first day moves too. {self._effect_on(buyer, today)}"
        if "boundary" in changes:
            outcome += "".join(
                f" {other.operator} has its own record of this network, from a transfer. Its "
                f"boundary stays {other.boundary} unless you correct that too."
                for other in self._either_side().exclude(boundary=self.boundary)
            )
        raises = self._widens(changes) or any(year.change > 0 for year in years)
        grounds = grounds_if(raises, "The correction raises a rebate.")
        return Preview(f"Set {self._described(changes)}", outcome, years, grounds)

    def apply(self, amendment: Amendment, today: date) -> None:
        changes = self._changes()
        buyer, described = self._buyer(changes), self._described(changes)
        _correct(self.network, changes, described, amendment)
        if buyer and self.last_day:
            lock_network(buyer)
            first_day = self.last_day + ONE_DAY
            described = f"the day of the transfer to {long_date(first_day)}"
            _correct(buyer, {"fully_settled_from": first_day}, described, amendment)

    def _changes(self) -> dict[str, Any]:
        network = self.network
        wanted = {
            "boundary": self.boundary,
            "fully_settled_from": self.fully_settled_from,
            "last_day": self.last_day,
            "ending": self.ending if self.last_day else "",
        }
        changes = {name: value for name, value in wanted.items() if value != getattr(network, name)}
        if network.is_boundary_unsure:
            changes = {"boundary": self.boundary, **changes}
        return changes

    def _buyer(self, changes: dict[str, Any]) -> Network | None:
        """Return the next operator's network, if this moves the day on which it took over."""
        if "last_day" not in changes:
            return None
        return Network.objects.filter(predecessor=self.network).first()

    def _effect_on(self, buyer: Network, today: date) -> str:
        """Say what moving the day of the transfer does to the next operator's rebate."""
        assert self.last_day
        moved = {
            "predecessor": altered(self.network, last_day=self.last_day),
            "fully_settled_from": self.last_day + ONE_DAY,
        }
        years = _effects_of(buyer.claims.calculable().first(), moved, today)
        if not (change := sum((year.change for year in years), NIL)):
            return "That changes none of its figures so far."
        amount = labelled(abs(change), is_estimate(*years))
        return f"Its rebate {'rises' if change > 0 else 'falls'} by {amount}."

    def _either_side(self) -> QuerySet[Network]:
        """Return the same network as the operators before and after this one have it."""
        network = self.network
        return Network.objects.filter(Q(predecessor=network) | Q(pk=network.predecessor_id or 0))

    def _check_dates(self, changes: dict[str, Any]) -> None:
        network, first, last = self.network, self.fully_settled_from, self.last_day
        was_transferred = network.ending == Network.Ending.TRANSFERRED
        if first is None and network.arrangement == Network.Arrangement.FULLY_SETTLED:
            raise Refused("Give the day on which the network became Fully Settled.")
        if first and last and last < first - ONE_DAY:
            raise Refused(f"The last day cannot be before {long_date(first)}, the first day.")
        if was_transferred and "ending" in changes:
            raise Refused("This network passed to another operator, so it must keep a last day.")
        if last and not was_transferred and self.ending in ("", Network.Ending.TRANSFERRED):
            raise Refused("Say whether the network closed, or stopped being Fully Settled.")
        sold_on = network.predecessor.last_day if network.predecessor else None
        if first and sold_on and first <= sold_on and "fully_settled_from" in changes:
            raise Refused(
                f"Another operator ran this network until {long_date(sold_on)}. If that is wrong, "
                "correct that operator's last day."
            )
        buyer = self._buyer(changes)
        if buyer and buyer.last_day and last and last > buyer.last_day:
            raise Refused(f"The next operator's own last day was {long_date(buyer.last_day)}.")

    def _widens(self, changes: dict[str, Any]) -> bool:
        """Whether it could raise a year that cannot be calculated yet, or the buyer's rebate."""
        network = self.network
        return (
            BOUNDARIES.index(Network.Boundary(self.boundary))
            > BOUNDARIES.index(Network.Boundary(network.boundary))
            or (self.fully_settled_from or date.max) < (network.fully_settled_from or date.max)
            or (self.last_day or date.max) > (network.last_day or date.max)
            or self._buyer(changes) is not None
        )

    def _described(self, changes: dict[str, Any]) -> str:
        return ", and ".join(self._descriptions(changes))

    def _descriptions(self, changes: dict[str, Any]) -> Iterator[str]:
        network = self.network
        if "boundary" in changes:
            was = "not known" if network.is_boundary_unsure else network.boundary
            yield f"the boundary to {Network.Boundary(self.boundary).label} (it was {was})"
        for name, label in ("fully_settled_from", "Fully Settled date"), ("last_day", "last day"):
            if name in changes:
                was = _day(getattr(network, name))
                yield f"the {label} to {_day(changes[name])} (it was {was})"
        if changes.get("ending"):
            yield f"how it ended to '{Network.Ending(self.ending).label}'"


@dataclass(frozen=True)
class Transfer(NetworkRemedy):
    kind = Amendment.Kind.TRANSFER

    new_operator_id: int
    first_day: date

    def preview(self, proposer: User, today: date) -> Preview:
        buyer = Operator.objects.get(pk=self.new_operator_id)
        transfers.check_transfer(self.network, buyer, self.first_day)
        users = ", ".join(sorted(buyer.member_emails()))
        return Preview(
            f"Pass the network from {self.network.operator} to {buyer} on "
            f"{long_date(self.first_day)}",
            f"{self.network.operator} loses the amounts shown, and owes back any that it was paid. "
            f"{buyer} can then be paid for those days. Its users are {users}.",
            _effects_of(self.claim, {"last_day": self.first_day - ONE_DAY}, today),
            transfer_grounds(self.first_day, today),
        )

    def apply(self, amendment: Amendment, today: date) -> None:
        transfers.transfer_network(
            network=self.network,
            reviewer=amendment.proposed_by,
            new_operator=Operator.objects.get(pk=self.new_operator_id),
            first_day=self.first_day,
            agreed_by=amendment.second_person,
        )


def _day(day: date | None) -> str:
    return long_date(day) if day else "none"


def _effects_of(claim: Claim | None, changes: dict[str, Any], today: date) -> list[YearEffect]:
    if claim is None:
        return []
    return year_effects(claim, altered(claim, network=altered(claim.network, **changes)), today)


def _correct(
    network: Network, changes: dict[str, Any], described: str, amendment: Amendment
) -> None:
    save_changes(network, amendment.proposed_by, "network.corrected", f"Set {described}", changes)
    headline, news = "We have corrected your network", f"We have set {described}, for this reason:"
    if claim := Claim.objects.calculable().filter(network=network).first():
        next_step = "If this changes a rebate that we approved, we will send a revised statement."
        explain(claim, amendment, headline=headline, news=news, next_step=next_step)
    else:
        notify(
            network.operator.member_emails(),
            f"{headline}: {network}",
            [news, amendment.reason],
            link_text="See your network",
            link_path=network.get_absolute_url(),
        )
