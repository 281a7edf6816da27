"""What the automatic checks find. For staff only: findings name other operators' claims."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import date
from decimal import Decimal

from portal.formatting import pounds
from rebates.alternatives.storage import uncertified_storage_mpans
from rebates.claims.models import Claim, ClaimYear
from rebates.claims.paid_days import clashes
from rebates.networks.models import ListedSupply, Network
from rebates.payments.models import LedgerEntry
from rebates.review.facts import Facts, days_claimed
from tariffs.labels import is_estimate
from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.periods import Period, charging_year, describe, long_date, merged, year_label
from tariffs.method.rebate import supplies_within
from tariffs.method.rebate_tariff import RebateTariff, folded_p_per_day
from tariffs.method.site_specific import OVER_CAPACITY
from tariffs.method.supplies import ALWAYS, Supply, by_mpan
from tariffs.method.working import MpanRebate, Note, PricedUsage, Status, YearRebate

MIN_USE_OF_CAPACITY = Decimal("0.05")
# Far above average is both this many times the average and this many pounds a year more.
TIMES_THE_AVERAGE = 3
POUNDS_OVER_AVERAGE = 250


@dataclass(frozen=True)
class Finding:
    text: str
    mpan: str = ""
    other_claim: Claim | None = None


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
    for row in facts.years:
        if row.pk in facts.shared.may_clash and row.state != ClaimYear.State.APPROVED:
            for clash in clashes(row.current):
                yield Finding(str(clash.period), clash.mpan, clash.claim)


def on_other_lists(facts: Facts) -> Iterator[Finding]:
    """Yield days on another live claim, or on an ended one whose operator kept the money."""
    network = facts.network
    if network.pk not in facts.shared.networks_sharing_an_mpan:
        return
    rows = ListedSupply.objects.filter(mpan__in=network.supplies.values("mpan"))
    rows = rows.exclude(network=network)
    others = Claim.objects.filter(network__in=rows.values("network")).select_related("network")
    kept = others.filter(statements__isnull=False, network__ledger__kind=LedgerEntry.Kind.WRITE_OFF)
    written_off = {other.network_id: other for other in kept.distinct()}
    claims = written_off | {other.network_id: other for other in others.calculable()}
    windows = {network_id: days_claimed(other) for network_id, other in claims.items()}
    ours = by_mpan(facts.supplies)
    for row in rows.filter(network__in=claims).order_by("mpan", "pk"):
        theirs = supplies_within([row.supply], windows[row.network_id])
        if shared := supplies_within(ours.get(row.mpan, ()), [supply.period for supply in theirs]):
            note = ". An overpayment was written off" if row.network_id in written_off else ""
            yield Finding(_when(s.period for s in shared) + note, row.mpan, claims[row.network_id])


def unaccepted(facts: Facts) -> Iterator[Finding]:
    for mpan in facts.records.acceptance.to_accept(facts.span):
        if days := supplies_within(facts.records.listed[mpan], facts.days):
            yield Finding(_when(supply.period for supply in days), mpan)


def extract_differences(facts: Facts) -> Iterator[Finding]:
    """Yield what the extract contradicts, and the MPANs or tariffs that it lacks if it has any."""
    records = facts.records
    for mpan, listed in records.listed.items():
        if mpan in records.registered and listed != records.effective[mpan]:
            sentences = dict.fromkeys(_spelt_out(listed, records.effective[mpan], facts))
            if sentences:
                yield Finding(" ".join(sentences), mpan)
    if facts.not_in_extract != facts.mpans:
        yield from (Finding("It is not in the extract.", mpan) for mpan in facts.not_in_extract)
    for mpan in sorted(set(_without_recorded_tariff(facts))):
        yield Finding("The extract gives no tariff for the days claimed.", mpan)


def _without_recorded_tariff(facts: Facts) -> Iterator[str]:
    for supply in facts.supplies:
        if (records := facts.records.registered.get(supply.mpan)) and not supply.is_de_energised:
            named = (record.period for record in records if record.tariff or record.llfc)
            if not any(map(supply.period.overlap, named)):
                yield supply.mpan


def _spelt_out(listed: Iterable[Supply], used: Iterable[Supply], facts: Facts) -> Iterator[str]:
    """Yield each thing that the operator stated, for the days claimed, and the extract changed."""
    listed, used = supplies_within(listed, facts.days), supplies_within(used, facts.days)
    pairs = []
    days = [merged(s.period for s in own if not s.is_de_energised) for own in (listed, used)]
    if days[0] != days[1]:
        pairs.append(("Dates", _when(days[0]), _when(days[1])))
    for said, held in ((a, b) for a in listed for b in used if a.period.overlap(b.period)):
        pairs += [
            ("Tariff", facts.tariff_of(said), facts.tariff_of(held)),
            ("Capacity", _kva(said), _kva(held)),
            ("Site", said.site, held.site),
        ]
    for what, stated, recorded in pairs:
        if stated and stated != recorded:
            yield f"{what}: the list gives {stated}; the extract gives {recorded or 'none'}."


def _kva(supply: Supply) -> str:
    return "" if supply.capacity_kva is None else f"{supply.capacity_kva.normalize():,f} kVA"


def unknown_llfcs(facts: Facts) -> Iterator[Finding]:
    """Yield each LLFC of the list or the extract that none of the area's schedules has."""
    records = facts.records
    for mpan in facts.mpans:
        rows = (*records.listed[mpan], *records.registered.get(mpan, ()))
        llfcs = {row.llfc for row in rows if row.llfc and any(map(row.period.overlap, facts.days))}
        for llfc in sorted(llfcs):
            if facts.schedules.tariffs and not facts.schedules.ever_for(llfc):
                yield Finding(f"LLFC {llfc}", mpan)


def cannot_be_hosted(facts: Facts) -> Iterator[Finding]:
    if facts.network.boundary not in list(Boundary):
        return
    boundary = Boundary(facts.network.boundary)
    for mpan, tariff in sorted({(each.mpan, facts.tariff_of(each)) for each in facts.supplies}):
        if tariff in TARIFFS and not boundary.can_host(TARIFFS[tariff]):
            yield Finding(f"{tariff} cannot be behind an {boundary.label} boundary.", mpan)


def unsure_boundary(facts: Facts) -> Iterator[Finding]:
    if facts.network.is_boundary_unsure:
        yield Finding("The figures assume a low voltage network, which earns least.")


def doubtful_ownership(facts: Facts) -> Iterator[Finding]:
    network = facts.network
    if network.wires_owner not in ("", Network.WiresOwner.OPERATOR):
        yield Finding(f"Who owns the wires? {network.get_wires_owner_display()}.")
    if network.claimant_capacity == Network.ClaimantCapacity.OTHER:
        yield Finding(f"Who is claiming? {network.get_claimant_capacity_display()}.")


def undone_corrections(facts: Facts) -> Iterator[Finding]:
    """Yield what differs from the last correction, as a claim that is sent back can be edited."""
    if not (terms := facts.shared.corrected.get(facts.network.pk)):
        return
    network, first_day = facts.network, terms["fully_settled_from"]
    if network.boundary != terms["boundary"]:
        yield Finding(
            f"The boundary was left at {terms['boundary']}, and is now {network.boundary}."
        )
    if first_day and (now := network.fully_settled_from) and now < date.fromisoformat(first_day):
        was = long_date(date.fromisoformat(first_day))
        yield Finding(f"The Fully Settled date was left at {was}, and is now {long_date(now)}.")


def held(facts: Facts) -> Iterator[Finding]:
    return _held(facts, as_impossible=False)


def impossible_readings(facts: Facts) -> Iterator[Finding]:
    return _held(facts, as_impossible=True)


def _held(facts: Facts, *, as_impossible: bool) -> Iterator[Finding]:
    for working, line in facts.lines():
        if line.status is Status.HELD and (OVER_CAPACITY in line.obstacle) == as_impossible:
            yield Finding(f"{year_label(working.year)}: {line.obstacle}", line.mpan)


def noted(note: Note) -> Callable[[Facts], Iterator[Finding]]:
    """Make a function that finds the MPANs whose working carries `note`, and in which years."""

    def find(facts: Facts) -> Iterator[Finding]:
        years = defaultdict(list)
        for working, line in facts.lines():
            if note in line.notes:
                years[line.mpan].append(year_label(working.year))
        return (Finding(", ".join(labels), mpan) for mpan, labels in years.items())

    return find


def from_capacity(facts: Facts) -> Iterator[Finding]:
    """Yield each rebate of which over half is capacity, exceeded capacity or reactive charges."""
    for working, line, rebate in _site_specific_rebates(facts):
        gain = sum(_capacity_gain(part, tariff) for part, tariff in _priced(working, line))
        if gain > rebate / 2 or Note.FROM_CAPACITY in line.notes:
            share = f"{pounds(min(gain, rebate))} of its " if gain > 0 else "Its "
            yield Finding(f"{share}{pounds(rebate)} for {year_label(working.year)}.", line.mpan)


def _capacity_gain(part: PricedUsage, tariff: RebateTariff) -> Decimal:
    """Return how far its capacity and reactive charges, at all levels, exceed the average's.

    The rebate tariff has neither charge, so every pound of that comes back as rebate.
    """
    own = part.billed - tariff.published.without_capacity_or_reactive().price(part.usage)
    return own - folded_p_per_day(tariff.published, tariff.average) * part.period.days / 100


def far_above_average(facts: Facts) -> Iterator[Finding]:
    for working, line, rebate in _site_specific_rebates(facts):
        parts, year_days = _priced(working, line), charging_year(working.year).days
        days = Decimal(sum(part.period.days for part, _ in parts))
        average = sum(tariff.average_rebate * part.period.days for part, tariff in parts)
        average /= Decimal(year_days)
        margin = POUNDS_OVER_AVERAGE * days / year_days
        if rebate > max(TIMES_THE_AVERAGE * average, average + margin):
            yield Finding(
                f"{pounds(rebate)} for {year_label(working.year)}, where the average customer on "
                f"{line.tariff} would earn {pounds(average)}.",
                line.mpan,
            )


def idle_capacity(facts: Facts) -> Iterator[Finding]:
    """Yield each customer whose average demand is a tiny share of the capacity charged for."""
    for working, line, _ in _site_specific_rebates(facts):
        usages = [part.usage for part in line.priced if not part.from_bills]
        if not (kva_days := sum(usage.kva_days + usage.exceeded_kva_days for usage in usages)):
            continue
        kwh = sum(usage.kwh for usage in usages)
        if (share := kwh / Decimal(24 * kva_days)) < MIN_USE_OF_CAPACITY:
            year = year_label(working.year)
            yield Finding(
                f"Its average demand in {year} was {share:.1%} of its capacity.", line.mpan
            )


def _site_specific_rebates(facts: Facts) -> Iterator[tuple[YearRebate, MpanRebate, Decimal]]:
    for working, line in facts.lines():
        if line.priced and line.rebate:
            yield working, line, line.rebate


def _priced(working: YearRebate, line: MpanRebate) -> list[tuple[PricedUsage, RebateTariff]]:
    tariffs = {tariff.name: tariff for tariff in working.tariffs}
    return [(part, tariffs[part.tariff]) for part in line.priced]


def uncertified_storage(facts: Facts) -> Iterator[Finding]:
    if storage := {supply.mpan for supply in facts.supplies if supply.is_storage}:
        uncertified = storage.intersection(uncertified_storage_mpans(facts.network))
        yield from (Finding("", mpan) for mpan in sorted(uncertified))


def elections(facts: Facts) -> Iterator[Finding]:
    for network_id in facts.network.lineage:
        for period in facts.shared.records.elections.get(network_id, ()):
            if shared := [days for own in facts.days if (days := own.overlap(period))]:
                yield Finding(f"No rebate: {_when(shared)}.")


def rests_on_estimate(facts: Facts) -> Iterator[Finding]:
    if years := [year_label(row.year) for row in facts.years if is_estimate(row.current)]:
        yield Finding(", ".join(years))
