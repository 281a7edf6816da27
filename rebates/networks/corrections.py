"""A reviewer's corrections to an MPAN list, which its operator cannot undo."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace

from portal.errors import Refused
from portal.models import User
from rebates.networks.models import Network
from rebates.networks.models.supplies import ListCorrection
from tariffs.method.periods import Period
from tariffs.method.supplies import Supply, by_mpan


class CorrectedByReviewer(Refused):
    def __init__(self, mpan: str) -> None:
        super().__init__(
            f"One of our reviewers corrected MPAN {mpan} on this list, so you can change only its "
            "label, or give it an earlier last day. Send us a message if it is wrong."
        )


def corrections_of(networks: Collection[Network]) -> dict[int, dict[str, set[int]]]:
    """Return the ids of the reviewers who corrected each MPAN, by network. They pass on with it."""
    heirs = defaultdict(list)
    for network in networks:
        for pk in network.lineage:
            heirs[pk].append(network.pk)
    found: dict[int, dict[str, set[int]]] = {network.pk: {} for network in networks}
    rows = ListCorrection.objects.filter(network__in=list(heirs))
    for pk, mpan, user_id in rows.values_list("network", "mpan", "corrected_by"):
        for heir in heirs[pk]:
            found[heir].setdefault(mpan, set()).add(user_id)
    return found


def corrected_mpans(network: Network) -> set[str]:
    return set(corrections_of([network])[network.pk])


def record_corrections(
    network: Network, user: User, *, before: Iterable[Supply], after: Iterable[Supply]
) -> None:
    """If `user` is a reviewer, record each MPAN whose rows differ."""
    if user.is_staff:
        ListCorrection.objects.bulk_create(
            (
                ListCorrection(network=network, mpan=mpan, corrected_by=user)
                for mpan in sorted({supply.mpan for supply in set(before) ^ set(after)})
            ),
            batch_size=2000,
        )


def keeping_corrections(
    network: Network, user: User, supplies: Sequence[Supply]
) -> tuple[list[Supply], list[str]]:
    """Return the list to save, and the MPANs whose rows a reviewer's overrule."""
    if user.is_staff or not (corrected := corrected_mpans(network)):
        return list(supplies), []
    standing = [row.supply for row in network.supplies.all() if row.mpan in corrected]
    sent = by_mpan(supply for supply in supplies if supply.mpan in corrected)
    kept = by_mpan(standing)
    overruled = sorted(mpan for mpan in corrected if sent.get(mpan) != kept.get(mpan))
    labels = {mpan: own[-1].label for mpan, own in sent.items()}
    return [
        *(supply for supply in supplies if supply.mpan not in corrected),
        *(replace(each, label=labels.get(each.mpan) or each.label) for each in standing),
    ], overruled


def require_uncorrected(
    network: Network, user: User, *, before: Supply | None, after: Supply | None
) -> None:
    """Raise `CorrectedByReviewer` if an operator's change to one row would undo a correction."""
    if user.is_staff or (before and after and _only_ends_sooner(before, after)):
        return
    if touched := {each.mpan for each in (before, after) if each} & corrected_mpans(network):
        raise CorrectedByReviewer(min(touched))


def _only_ends_sooner(before: Supply, after: Supply) -> bool:
    if not before.period.first <= after.period.last <= before.period.last:
        return False
    return replace(before, period=Period(before.period.first, after.period.last)) == after
