"""What the portal can notice about a claim for its reviewer. For staff only: findings name other
operators' claims.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from enum import IntEnum
from functools import cached_property

from django.conf import settings

from rebates.alternatives.storage import uncertified_storage_mpans
from rebates.claims import spans
from rebates.claims.models import Calculation, Claim, ClaimYear
from rebates.networks.models import LdnoElection, ListedSupply
from rebates.networks.supplies import effective_supplies, listed_supplies, registered_supplies
from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.periods import Period, between, describe, merged, year_label
from tariffs.method.rebate import supplies_within
from tariffs.method.supplies import ALWAYS, Supply, by_mpan
from tariffs.method.working import MpanRebate, Note, Status


class Weight(IntEnum):
    """How much a finding matters, most first."""

    STOPS_APPROVAL = 1
    LOOK_FIRST = 2
    FOR_INFORMATION = 3

    @property
    def label(self) -> str:
        return self.name.replace("_", " ").capitalize()


@dataclass(frozen=True)
class Finding:
    text: str
    mpan: str = ""
    other_claim: Claim | None = None


class Facts:
    """A claim's data, each part loaded once for all the checks that need it."""

    def __init__(self, claim: Claim) -> None:
        self.claim, self.network = claim, claim.network
        self.days = _days_claimed(claim)

    @cached_property
    def years(self) -> list[ClaimYear]:
        return list(self.claim.years.with_state().exclude(current__value_set=None))

    @cached_property
    def unapproved(self) -> list[Calculation]:
        return [row.current for row in self.years if row.state != ClaimYear.State.APPROVED]

    @cached_property
    def supplies(self) -> tuple[Supply, ...]:
        return supplies_within(effective_supplies(self.network), self.days)

    def lines(self) -> Iterator[tuple[int, MpanRebate]]:
        return ((row.year, line) for row in self.years for line in row.current.working.lines)


def _days_claimed(claim: Claim) -> list[Period]:
    """One period, or none if the network ended before its window began."""
    window = claim.window
    days = between(window.first_day, window.last_day or ALWAYS.last)
    return [days] if days else []


def _when(periods: Iterable[Period]) -> str:
    *earlier, last = merged(periods)
    if last.last != ALWAYS.last:
        return describe([*earlier, last])
    onwards = f"from {Period(last.first, last.first)}"
    return f"{describe(earlier)}, and {onwards}" if earlier else onwards


def _already_approved(facts: Facts) -> Iterator[Finding]:
    for calculation in facts.unapproved:
        for clash in spans.clashes(calculation):
            yield Finding(str(clash.period), clash.mpan, clash.claim)


def _on_other_lists(facts: Facts) -> Iterator[Finding]:
    rows = ListedSupply.objects.filter(mpan__in=facts.network.supplies.values("mpan")).exclude(
        network=facts.network
    )
    others = Claim.objects.calculable().filter(network__in=rows.values("network"))
    claims = {other.network_id: other for other in others.select_related("network")}
    if not claims:
        return
    windows = {network_id: _days_claimed(other) for network_id, other in claims.items()}
    ours = by_mpan(facts.supplies)
    for row in rows.filter(network__in=claims).order_by("mpan", "pk"):
        theirs = supplies_within([row.supply], windows[row.network_id])
        if shared := supplies_within(ours.get(row.mpan, ()), [supply.period for supply in theirs]):
            yield Finding(_when(s.period for s in shared), row.mpan, claims[row.network_id])


def _extract_differences(facts: Facts) -> Iterator[Finding]:
    registered = {supply.mpan for supply in registered_supplies(facts.network)}
    if not registered:
        return
    listed = by_mpan(supplies_within(listed_supplies(facts.network), facts.days))
    used = by_mpan(facts.supplies)
    for mpan in sorted(listed.keys() | used.keys()):
        if mpan not in registered:
            yield Finding("It is not in the extract, so the operator's details are used.", mpan)
        elif differences := _differences(listed.get(mpan, []), used.get(mpan, [])):
            yield Finding(" ".join(differences), mpan)


def _differences(listed: list[Supply], used: list[Supply]) -> list[str]:
    listed_days, used_days = (merged(supply.period for supply in own) for own in (listed, used))
    found = []
    if listed_days != used_days:
        said, held = (_when(days) if days else "no days" for days in (listed_days, used_days))
        found.append(f"Dates: the list gives {said}; the extract gives {held}.")
    for ours, theirs in ((a, b) for a in listed for b in used if a.period.overlap(b.period)):
        for name, said, held in (
            ("Tariff", ours.tariff, theirs.tariff),
            ("LLFC", ours.llfc, theirs.llfc),
            ("Capacity", _kva(ours), _kva(theirs)),
            ("Site", ours.site, theirs.site),
        ):
            if said and held and said != held:
                found.append(f"{name}: the list gives {said}; the extract gives {held}.")
    return list(dict.fromkeys(found))


def _kva(supply: Supply) -> str:
    return "" if supply.capacity_kva is None else f"{supply.capacity_kva.normalize():,f} kVA"


def _cannot_be_hosted(facts: Facts) -> Iterator[Finding]:
    if facts.network.boundary not in list(Boundary):
        return
    boundary = Boundary(facts.network.boundary)
    too_high = {name for name, tariff in TARIFFS.items() if not boundary.can_host(tariff)}
    for mpan, tariff in sorted(
        {(s.mpan, s.tariff) for s in facts.supplies if s.tariff in too_high}
    ):
        yield Finding(f"{tariff} cannot be behind an {boundary.label} boundary.", mpan)


def _held(facts: Facts) -> Iterator[Finding]:
    for year, line in facts.lines():
        if line.status is Status.HELD:
            yield Finding(f"{year_label(year)}: {line.obstacle}", line.mpan)


def _noted(note: Note) -> Callable[[Facts], Iterator[Finding]]:
    def find(facts: Facts) -> Iterator[Finding]:
        years = defaultdict(list)
        for year, line in facts.lines():
            if note in line.notes:
                years[line.mpan].append(year_label(year))
        return (Finding(", ".join(labels), mpan) for mpan, labels in years.items())

    return find


def _uncertified_storage(facts: Facts) -> Iterator[Finding]:
    return (Finding("", mpan) for mpan in uncertified_storage_mpans(facts.network))


def _elections(facts: Facts) -> Iterator[Finding]:
    for election in LdnoElection.objects.filter(network__in=facts.network.lineage):
        if shared := [days for own in facts.days if (days := own.overlap(election.period))]:
            yield Finding(f"No rebate: {_when(shared)}.")


def _illustrative(facts: Facts) -> Iterator[Finding]:
    if years := [year_label(row.year) for row in facts.years if row.current.is_illustrative]:
        yield Finding(", ".join(years))


@dataclass(frozen=True)
class Check:
    """`problem` heads its findings, and `all_clear` is said when there are none."""

    slug: str
    find: Callable[[Facts], Iterable[Finding]]
    weight: Weight
    problem: str
    advice: str
    all_clear: str


def checks() -> list[Check]:
    return [
        Check(
            "approved-elsewhere",
            _already_approved,
            Weight.STOPS_APPROVAL,
            "Days already approved under another claim",
            "One of the two MPAN lists must be corrected. If the other claim is wrong, approve its "
            "reduction first. Do not tell this operator who the other is.",
            "No day is already approved under another claim",
        ),
        Check(
            "other-lists",
            _on_other_lists,
            Weight.LOOK_FIRST,
            "MPANs that another claim also lists",
            "Only one claim can be paid for each day. Find out which network supplies them.",
            "No other claim lists these MPANs for the same days",
        ),
        Check(
            "extract",
            _extract_differences,
            Weight.LOOK_FIRST,
            "Differences from our registration extract",
            "Where the extract has an MPAN, the figures use the extract's details.",
            "Nothing differs from our registration extract",
        ),
        Check(
            "boundary",
            _cannot_be_hosted,
            Weight.LOOK_FIRST,
            "Tariffs that the boundary cannot host",
            "A customer cannot be connected above the boundary, so the tariff or the boundary is "
            "wrong. These customers are held.",
            "The boundary can host every tariff",
        ),
        Check(
            "held",
            _held,
            Weight.LOOK_FIRST,
            "Gaps in the data",
            "These customers are held. You can approve the rest now, and they follow as an "
            "adjustment when their data arrives.",
            "No customer is held for gaps in its data",
        ),
        Check(
            "unmetered",
            _noted(Note.UNMETERED),
            Weight.LOOK_FIRST,
            "Unmetered Supplies",
            "These earn nothing. Fully Settled needs a meter for every customer, so check that the "
            "network still qualifies.",
            "There are no Unmetered Supplies",
        ),
        Check(
            "capacity",
            _noted(Note.FROM_CAPACITY),
            Weight.LOOK_FIRST,
            "Rebates that come mostly from capacity",
            f"{Note.FROM_CAPACITY} Check the agreed capacities.",
            "No rebate comes mostly from capacity charges",
        ),
        Check(
            "storage",
            _uncertified_storage,
            Weight.LOOK_FIRST,
            "Storage Import tariffs with no certificate",
            "A Storage Import tariff needs a certificate that the site only stores electricity.",
            "No Storage Import tariff lacks a certificate",
        ),
        Check(
            "ldno",
            _elections,
            Weight.FOR_INFORMATION,
            "The operator elected to be charged as a licensed distributor",
            "The figures leave out the days of an LDNO election.",
            "There is no LDNO election",
        ),
        Check(
            "illustrative",
            _illustrative,
            Weight.FOR_INFORMATION if settings.DEMO else Weight.STOPS_APPROVAL,
            "Years that use illustrative values",
            "Only the demo can approve these. Publishing the real values recalculates them.",
            "No figure uses illustrative values",
        ),
    ]


def run_checks(claim: Claim) -> list[tuple[Check, list[Finding]]]:
    """Every check with its findings, the weightiest first."""
    facts = Facts(claim)
    ordered = sorted(checks(), key=lambda check: check.weight)
    return [(check, list(check.find(facts))) for check in ordered]
