"""Accepting that MPANs are on a network. Until then, its operator sees no DNO record of them.

What is accepted is each row's exact dates. Otherwise an operator could move a date by one day, and
read that day's usage from the change in the total.
"""

from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from datetime import date
from functools import cached_property

from django.db import transaction
from django.dispatch import Signal

from portal import audit
from portal.access import require_role
from portal.bulk import batched
from portal.errors import Refused
from portal.formatting import counted
from portal.hashing import sha256_of
from portal.models import Role, User
from rebates.networks.describing import describe_days
from rebates.networks.models import Network
from rebates.networks.models.networks import period_of
from rebates.networks.models.supplies import AcceptedSupply, read_supplies, stored_days
from rebates.networks.services import announce_change
from tariffs.method.periods import Period, between, merged
from tariffs.method.supplies import ALWAYS, Supply

Days = Mapping[str, list[Period]]

# Sent with `network` and its `acceptance`. No rebate has changed, but more can be shown.
supplies_accepted = Signal()


class ListChanged(Refused):
    def __init__(self) -> None:
        super().__init__(
            "Nothing was accepted, because the MPAN list has changed since you opened this page. "
            "Check it again."
        )


@dataclass(frozen=True)
class Acceptance:
    """Each MPAN's rows as they are listed now, and as they were accepted."""

    listed: Days
    accepted: Days

    @cached_property
    def _changed(self) -> list[str]:
        return [
            mpan for mpan, own in self.listed.items() if not _match(own, self.accepted.get(mpan))
        ]

    def unaccepted(self, within: Period = ALWAYS) -> set[str]:
        """Return the MPANs whose dates in this period are not those that were accepted."""
        return {
            mpan
            for mpan in self._changed
            if not _match(_cut(self.listed[mpan], within), _cut(self.accepted.get(mpan), within))
        }

    def to_accept(self, within: Period = ALWAYS) -> list[str]:
        """Return the unaccepted MPANs that are listed for any of these days."""
        return sorted(mpan for mpan in self.unaccepted(within) if _cut(self.listed[mpan], within))

    @property
    def digest(self) -> str:
        return sha256_of(repr(sorted(self.listed.items())))


def acceptance_of(
    networks: Collection[Network], lists: Mapping[int, Iterable[Supply]]
) -> dict[int, Acceptance]:
    """Compare each network's list with what was accepted, in one query. Both are by its id."""
    accepted: dict[int, dict[str, list[Period]]] = defaultdict(lambda: defaultdict(list))
    rows = AcceptedSupply.objects.filter(network__in=networks)
    for pk, mpan, first, last in rows.values_list("network", "mpan", "first_day", "last_day"):
        accepted[pk][mpan].append(period_of(first, last))
    return {n.pk: Acceptance(_listed_days(n, lists[n.pk]), dict(accepted[n.pk])) for n in networks}


def unaccepted_mpans(network: Network, within: Period = ALWAYS) -> list[str]:
    return _acceptance(network).to_accept(within)


def list_digest(network: Network) -> str:
    """Return a token of the list's MPANs and dates, for `accept_supplies` to check."""
    return _acceptance(network).digest


@transaction.atomic
def accept_supplies(
    *,
    network: Network,
    reviewer: User,
    within: Period = ALWAYS,
    mpans: Collection[str] | None = None,
    seen: str | None = None,
) -> int:
    """Accept the list's dates, for all its MPANs or some, and return how many were new.

    Raises `ListChanged` if `seen` is no longer the `list_digest`.
    """
    require_role(reviewer, Role.REVIEWER, network.area)
    acceptance = _acceptance(network)
    if seen not in (None, acceptance.digest):
        raise ListChanged
    chosen = set(acceptance.to_accept(within))
    if mpans is not None:
        chosen &= set(mpans)
    if not chosen:
        return 0
    _replace_accepted(network, acceptance, chosen, within)
    when = "as listed" if within == ALWAYS else describe_days(within)
    summary = f"Accepted {counted(len(chosen), 'MPAN')} {when}"
    audit.record(network, "network.accepted", summary, actor=reviewer, mpans=sorted(chosen))
    supplies_accepted.send(Network, network=network, acceptance=_acceptance(network))
    return len(chosen)


@transaction.atomic
def withdraw_acceptance(*, network: Network, actor: User) -> None:
    """Forget all that was accepted, as when its claim is rejected, withdrawn or revoked."""
    removed, _ = AcceptedSupply.objects.filter(network=network).delete()
    if removed:
        audit.record(network, "network.unaccepted", "Its MPANs are no longer accepted", actor=actor)
        announce_change(network)


def _replace_accepted(
    network: Network, acceptance: Acceptance, mpans: Collection[str], within: Period
) -> None:
    rows = AcceptedSupply.objects.filter(network=network)
    for replaced in batched(sorted(mpan for mpan in mpans if mpan in acceptance.accepted)):
        rows.filter(mpan__in=replaced).delete()
    new = []
    for mpan in sorted(mpans):
        others = [
            days for own in acceptance.accepted.get(mpan, ()) for days in own.without([within])
        ]
        for days in (*others, *_cut(acceptance.listed[mpan], within)):
            new.append(AcceptedSupply(network=network, mpan=mpan, **stored_days(days)))
    AcceptedSupply.objects.bulk_create(new, batch_size=2000)


def _acceptance(network: Network) -> Acceptance:
    listed = [supply for _, supply in read_supplies(network.supplies.all(), "network")]
    return acceptance_of([network], {network.pk: listed})[network.pk]


def _listed_days(network: Network, listed: Iterable[Supply]) -> Days:
    """Return each MPAN's energised rows, cut to the network's dates, which can move too."""
    span = between(network.fully_settled_from or date.min, network.last_day or date.max)
    days: dict[str, list[Period]] = defaultdict(list)
    for supply in listed:
        days[supply.mpan] += (
            _cut([supply.period], span) if span and not supply.is_de_energised else []
        )
    return {mpan: sorted(own) for mpan, own in days.items()}


def _cut(periods: Iterable[Period] | None, within: Period) -> list[Period]:
    return [days for period in periods or () if (days := period.overlap(within))]


def _match(listed: list[Period], accepted: list[Period] | None) -> bool:
    if not listed or not accepted:
        return False
    return listed == accepted or (
        merged(listed) == merged(accepted) and _breaks(listed) == _breaks(accepted)
    )


def _breaks(periods: Iterable[Period]) -> set[date]:
    """Return the days on which rows start, except 1 April, where every total breaks anyway."""
    return {period.first for period in periods if (period.first.month, period.first.day) != (4, 1)}
