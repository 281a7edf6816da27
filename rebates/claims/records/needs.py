"""The records that claims need from the DNO, before they can be calculated or confirmed."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import date

from django.conf import settings
from django.db import models
from django.db.models import F, Q, QuerySet

from portal.bulk import batched
from portal.tables.writer import Table, Value
from rebates.claims.models import Claim, ClaimYear
from rebates.claims.records.facts import CONFIRMED, MpanFacts, Source
from rebates.claims.records.sources import YearSources, sources_of
from rebates.networks.models import ListedSupply, RegisteredSupply
from rebates.networks.models.networks import period_of
from tariffs.method.periods import Period, merged
from tariffs.method.site_specific import OVER_CAPACITY

CLAIMS_AT_ONCE = 100
HEADINGS = ("mpan", "from", "to", "record", "wanted", "figure", "dno", "claim")
REGISTERED_FACTS = {
    "tariff": "LLFC or tariff",
    "capacity": "agreed capacity",
    "site": "billing site",
    "energisation": "energisation",
}
IF_SITE_SPECIFIC = "if Site Specific, its agreed capacity and its bills or readings"
ANY_USAGE = "bills, or half-hourly readings"
BILLS_ONLY = f"bills, as its readings are {OVER_CAPACITY}"


class Record(models.TextChoices):
    REGISTRATION = "registration", "Registration"
    USAGE = "usage", "Usage"


@dataclass(frozen=True)
class RecordNeed:
    """A record that an MPAN needs. It `is_waiting` for a figure, or has a provisional one."""

    claim: Claim
    mpan: str
    period: Period
    record: Record
    wanted: str
    is_waiting: bool


def years_needing_records() -> QuerySet[ClaimYear]:
    """Select the undecided years that have an unconfirmed fact, and any year with a held MPAN."""
    is_decided = Q(statement__calculation=F("current")) | Q(refused=F("current"))
    rows = ClaimYear.objects.filter(needs_records=True, claim__in=Claim.objects.calculable())
    return rows.exclude(pk__in=rows.filter(is_decided, current__held_mpans=0))


def claims_needing_records(areas: Collection[int]) -> QuerySet[Claim]:
    """Select them in the order in which they were requested."""
    claims = Claim.objects.filter(
        network__area__in=areas, pk__in=years_needing_records().values("claim")
    )
    return claims.select_related("network").order_by("request_date", "pk")


def needs_by_claim(claims: Collection[Claim]) -> dict[Claim, list[RecordNeed]]:
    rows = list(years_needing_records().filter(claim__in=claims).select_related("current"))
    years = defaultdict(list)
    for sources in sources_of(rows).values():
        years[sources.row.claim_id].append(sources)
    claimed = _days_claimed(claims)
    return {claim: _needs(claim, years[claim.pk], claimed) for claim in claims}


def records_needed(areas: Collection[int]) -> Table:
    """List what every claim in these areas needs, for the billing team."""
    rows = [
        _row(need)
        for claims in batched(claims_needing_records(areas), CLAIMS_AT_ONCE)
        for needs in needs_by_claim(claims).values()
        for need in needs
    ]
    return Table("Records needed", HEADINGS, rows)


def _row(need: RecordNeed) -> list[Value]:
    last = None if need.period.last == date.max else need.period.last
    figure = "waiting" if need.is_waiting else "provisional"
    asked: list[Value] = [need.mpan, need.period.first, last, need.record.value, need.wanted]
    return [*asked, figure, need.claim.area, need.claim.reference]


def _needs(
    claim: Claim, years: Iterable[YearSources], claimed: Mapping[str, list[Period]]
) -> list[RecordNeed]:
    """Join each MPAN's needs across the years, so that the billing team is asked once."""
    days: dict[tuple[str, Record], list[Period]] = defaultdict(list)
    wanted: dict[tuple[str, Record], dict[str, None]] = defaultdict(dict)
    waiting = set()
    for year in years:
        for mpan, facts in year.by_mpan.items():
            for record, periods, words in _asked_for(year, mpan, facts, claimed[mpan]):
                days[mpan, record] += periods
                wanted[mpan, record] |= dict.fromkeys(words)
                if mpan in year.facts.obstacles or facts.tariff is Source.MISSING:
                    waiting.add(mpan)
    return [
        RecordNeed(claim, mpan, period, record, "; ".join(wanted[mpan, record]), mpan in waiting)
        for (mpan, record), periods in sorted(days.items())
        for period in merged(periods)
    ]


def _asked_for(
    year: YearSources, mpan: str, facts: MpanFacts, claimed: list[Period]
) -> Iterator[tuple[Record, list[Period], list[str]]]:
    is_priced = year.facts.loaded.value_set is not None
    if not is_priced and facts.tariff is not Source.MISSING:
        return  # It waits for the year's values, or its end, and not for a record.
    words = [
        text for name, text in REGISTERED_FACTS.items() if getattr(facts, name) not in CONFIRMED
    ]
    if facts.tariff is Source.MISSING:
        words.append(IF_SITE_SPECIFIC)
    if words:
        yield Record.REGISTRATION, claimed, words
    if not is_priced:
        return
    if facts.usage not in CONFIRMED:
        yield Record.USAGE, year.facts.days_without_dno_usage(mpan), [ANY_USAGE]
    elif OVER_CAPACITY in year.facts.obstacles.get(mpan, ""):
        yield Record.USAGE, year.facts.unbilled_days(mpan), [BILLS_ONLY]


def _days_claimed(claims: Collection[Claim]) -> dict[str, list[Period]]:
    """Return every day for which any live claim lists each of these claims' MPANs, or we hold it.

    An extract replaces all that was known of an MPAN, so one for fewer days would cut the others.
    """
    mpans = ListedSupply.objects.filter(network__claims__in=claims).values("mpan")
    networks = Claim.objects.calculable().values("network")
    listed = ListedSupply.objects.filter(mpan__in=mpans, network__in=networks)
    held = RegisteredSupply.objects.filter(mpan__in=mpans).exclude(first_day=None, last_day=None)
    scheme, days = Period(settings.SCHEME_START, date.max), defaultdict(list)
    for rows in (listed, held):
        for mpan, first, last in rows.values_list("mpan", "first_day", "last_day"):
            if own := scheme.overlap(period_of(first, last)):
                days[mpan].append(own)
    return days
