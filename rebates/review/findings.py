"""What the automatic checks find. For staff only: findings name other operators' claims.

A network can have 20,000 MPANs, so each asks the database whether there is anything to find before
it loads a list or a working.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property

from rebates.alternatives.storage import uncertified_storage_mpans
from rebates.claims.models import CalculationDetail, Claim, ClaimYear
from rebates.claims.paid_days import clashes
from rebates.networks.models import LdnoElection, ListedSupply, RegisteredSupply
from rebates.networks.supplies import Difference, differences, effective_supplies
from rebates.review.flags import sharing_an_mpan_with_a_statement
from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.periods import Period, between, describe, long_date, merged, year_label
from tariffs.method.rebate import supplies_within
from tariffs.method.supplies import ALWAYS, Supply, by_mpan
from tariffs.method.values import YearValues
from tariffs.method.working import MpanRebate, Note, Status

LEAST_USE_OF_CAPACITY = Decimal("0.05")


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
        self.mpans = self.network.supplies.values("mpan")
        self.extract = RegisteredSupply.objects.filter(mpan__in=self.mpans)

    @cached_property
    def years(self) -> list[ClaimYear]:
        """Those that have figures."""
        return list(self.claim.years.with_state().exclude(current__value_set=None))

    @cached_property
    def supplies(self) -> tuple[Supply, ...]:
        return supplies_within(effective_supplies(self.network), self.days)

    @cached_property
    def latest_values(self) -> YearValues | None:
        value_set = self.years[-1].current.value_set if self.years else None
        return value_set.values if value_set else None

    def lines_of_years_mentioning(self, text: str) -> Iterator[tuple[int, MpanRebate]]:
        mentioning = CalculationDetail.objects.filter(
            pk__in=[row.current_id for row in self.years], working__contains=text
        )
        calculation_ids = set(mentioning.values_list("pk", flat=True))
        for row in self.years:
            if row.current_id in calculation_ids:
                yield from ((row.year, line) for line in row.current.working.lines)

    def tariff_of(self, supply: Supply) -> str:
        if supply.tariff:
            return supply.tariff
        names = self.latest_values.tariffs_for_llfc(supply.llfc) if self.latest_values else ()
        return names[0] if len(names) == 1 else f"LLFC {supply.llfc}"


def _days_claimed(claim: Claim) -> list[Period]:
    """One period, or none if the network ended before its window began."""
    window = claim.window
    days = between(window.first_day, window.last_day or ALWAYS.last)
    return [days] if days else []


def _when(periods: Iterable[Period]) -> str:
    runs = merged(periods)
    if not runs:
        return "no days"
    *earlier, latest = runs
    if latest.last != ALWAYS.last:
        return describe(runs)
    onwards = f"from {long_date(latest.first)}"
    return f"{describe(earlier)}, and {onwards}" if earlier else onwards


def already_approved(facts: Facts) -> Iterator[Finding]:
    may_clash = sharing_an_mpan_with_a_statement(facts.years)
    for row in facts.years:
        if row.pk in may_clash and row.state != ClaimYear.State.APPROVED:
            for clash in clashes(row.current):
                yield Finding(str(clash.period), clash.mpan, clash.claim)


def on_other_lists(facts: Facts) -> Iterator[Finding]:
    rows = ListedSupply.objects.filter(mpan__in=facts.mpans).exclude(network=facts.network)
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


def extract_differences(facts: Facts) -> Iterator[Finding]:
    """A DNO that has loaded no extract for a network is not told that every MPAN is missing."""
    if not facts.extract.exists():
        return
    for difference in differences(facts.network):
        if sentences := dict.fromkeys(_spelt_out(difference, facts)):
            yield Finding(" ".join(sentences), difference.mpan)
    missing = facts.network.supplies.exclude(mpan__in=RegisteredSupply.objects.values("mpan"))
    for mpan in missing.order_by("mpan").values_list("mpan", flat=True).distinct():
        yield Finding("It is not in the extract, so the operator's details are used.", mpan)


def _spelt_out(difference: Difference, facts: Facts) -> Iterator[str]:
    """Only what differs within the days claimed."""
    listed = supplies_within(difference.listed, facts.days)
    used = supplies_within(difference.used, facts.days)
    pairs = [("Dates", _when(s.period for s in listed), _when(s.period for s in used))]
    for said, held in ((a, b) for a in listed for b in used if a.period.overlap(b.period)):
        pairs += [
            ("Tariff", facts.tariff_of(said), facts.tariff_of(held)),
            ("Capacity", _kva(said), _kva(held)),
            ("Site", said.site or "none", held.site or "none"),
        ]
    return (f"{what}: the list gives {a}; the extract gives {b}." for what, a, b in pairs if a != b)


def _kva(supply: Supply) -> str:
    return "none" if supply.capacity_kva is None else f"{supply.capacity_kva.normalize():,f} kVA"


def cannot_be_hosted(facts: Facts) -> Iterator[Finding]:
    if facts.network.boundary not in list(Boundary):
        return
    boundary = Boundary(facts.network.boundary)
    too_high = {name for name, tariff in TARIFFS.items() if not boundary.can_host(tariff)}
    stated = {
        terms
        for rows in (facts.network.supplies, facts.extract)
        for terms in rows.order_by().values_list("tariff", "llfc").distinct()
    }
    if too_high.isdisjoint(facts.tariff_of(Supply("", tariff=t, llfc=code)) for t, code in stated):
        return
    for mpan, tariff in sorted({(each.mpan, facts.tariff_of(each)) for each in facts.supplies}):
        if tariff in too_high:
            yield Finding(f"{tariff} cannot be behind an {boundary.label} boundary.", mpan)


def held(facts: Facts) -> Iterator[Finding]:
    for row in facts.years:
        for line in row.current.working.with_status(Status.HELD) if row.current.held_mpans else ():
            yield Finding(f"{year_label(row.year)}: {line.obstacle}", line.mpan)


def noted(note: Note) -> Callable[[Facts], Iterator[Finding]]:
    """Finds the MPANs whose working carries `note`, and in which years."""

    def find(facts: Facts) -> Iterator[Finding]:
        years = defaultdict(list)
        for year, line in facts.lines_of_years_mentioning(note):
            if note in line.notes:
                years[line.mpan].append(year_label(year))
        return (Finding(", ".join(labels), mpan) for mpan, labels in years.items())

    return find


def idle_capacity(facts: Facts) -> Iterator[Finding]:
    """The rebate grows with the agreed capacity, which may rest on the operator's word alone."""
    for year, line in facts.lines_of_years_mentioning("Site Specific"):
        usages = [part.usage for part in line.priced if not part.from_bills]
        if not (line.rebate and (kva_days := sum(usage.kva_days for usage in usages))):
            continue
        kwh = sum(usage.kwh for usage in usages)
        if (share := kwh / Decimal(24 * kva_days)) < LEAST_USE_OF_CAPACITY:
            text = f"Its average demand in {year_label(year)} was {share:.1%} of its capacity."
            yield Finding(text, line.mpan)


def uncertified_storage(facts: Facts) -> Iterator[Finding]:
    return (Finding("", mpan) for mpan in uncertified_storage_mpans(facts.network))


def elections(facts: Facts) -> Iterator[Finding]:
    for election in LdnoElection.objects.filter(network__in=facts.network.lineage):
        if shared := [days for own in facts.days if (days := own.overlap(election.period))]:
            yield Finding(f"No rebate: {_when(shared)}.")


def illustrative(facts: Facts) -> Iterator[Finding]:
    if years := [year_label(row.year) for row in facts.years if row.current.is_illustrative]:
        yield Finding(", ".join(years))
