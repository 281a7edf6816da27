"""What the automatic checks look at, loaded in the same few queries for one claim or a hundred."""

from collections.abc import Collection, Iterator, Sequence
from functools import cache, cached_property
from typing import Any

import msgspec
from django.db.models import Exists, F, OuterRef, Q

from rebates.claims.calculation.load_inputs import Records, prefetch_records
from rebates.claims.models import CalculationDetail, Claim, ClaimYear, PaidSpan
from rebates.claims.records.sources import YearSources, sources_of
from rebates.networks.models import ListedSupply
from rebates.networks.schedules import Schedules
from rebates.networks.supplies import NetworkSupplies
from rebates.review.models import Amendment
from tariffs.method.periods import Period, charging_year
from tariffs.method.rebate import supplies_within
from tariffs.method.supplies import ALWAYS, Supply
from tariffs.method.values import YearValues
from tariffs.method.working import MpanRebate, Note, YearRebate


class SharedFacts:
    """The data of several claims and their years. Each part is loaded when it is first needed."""

    def __init__(self, claims: Collection[Claim], years: Sequence[ClaimYear] | None = None) -> None:
        self.claims, self.years = claims, _years_of(claims) if years is None else years
        self.schedules = cache(Schedules)

    @cached_property
    def records(self) -> Records:
        return prefetch_records(self.claims, self.years)

    @cached_property
    def sources(self) -> dict[int, YearSources]:
        """The sources of each year that has figures, by its id."""
        rows = [row for row in self.years if row.current.value_set_id]
        for row in rows:
            if row.current.held_mpans:  # Each would otherwise load its own.
                row.current.working = self.workings[row.current_id]
        return sources_of(rows, self.records)

    @cached_property
    def may_clash(self) -> set[int]:
        return sharing_an_mpan_with_a_statement(self.years)

    @cached_property
    def networks_sharing_an_mpan(self) -> set[int]:
        others = ListedSupply.objects.filter(mpan=OuterRef("mpan"))
        rows = ListedSupply.objects.filter(
            Exists(others.exclude(network=OuterRef("network"))),
            network__in=[claim.network_id for claim in self.claims],
        )
        return set(rows.order_by().values_list("network", flat=True).distinct())

    @cached_property
    def corrected(self) -> dict[int, dict[str, Any]]:
        """The terms of each network's latest correction, by its id."""
        made = Amendment.objects.made().filter(
            kind=Amendment.Kind.CORRECT_NETWORK,
            network__in=[claim.network_id for claim in self.claims],
        )
        return dict(made.order_by("decided_at", "pk").values_list("network", "terms"))

    @cached_property
    def workings(self) -> dict[int, YearRebate]:
        """The workings by calculation, less those with only calculated Aggregated customers."""
        details = CalculationDetail.objects.filter(
            Q(calculation__held_mpans__gt=0)
            | Q(working__contains="Site Specific")
            | Q(working__contains=Note.UNMETERED),
            pk__in=[row.current_id for row in self.years],
        )
        return {
            pk: msgspec.json.decode(working, type=YearRebate)
            for pk, working in details.values_list("pk", "working")
        }


class Facts:
    """One claim's data for the checks: all its days, or only those of the year `only`.

    `years` are those that have figures.
    """

    def __init__(
        self, claim: Claim, only: ClaimYear | None = None, shared: SharedFacts | None = None
    ) -> None:
        self.claim, self.network, self.only = claim, claim.network, only
        self.shared = shared or SharedFacts([claim], [only] if only else None)
        self.span = charging_year(only.year) if only else ALWAYS
        self.days = [days for own in days_claimed(claim) if (days := own.overlap(self.span))]
        own = (row for row in self.shared.years if row.claim_id == claim.pk)
        self.all_years = [only] if only else list(own)
        self.years = [row for row in self.all_years if row.current.value_set_id]

    @property
    def ready(self) -> list[ClaimYear]:
        return [row for row in self.all_years if row.state == ClaimYear.State.READY]

    @property
    def records(self) -> NetworkSupplies:
        return self.shared.records.supplies[self.network.pk]

    @property
    def schedules(self) -> Schedules:
        return self.shared.schedules(self.network.area)

    @cached_property
    def supplies(self) -> tuple[Supply, ...]:
        """The supplies that the figures use, cut to the days in question."""
        effective = (supply for own in self.records.effective.values() for supply in own)
        return supplies_within(effective, self.days)

    @cached_property
    def mpans(self) -> list[str]:
        return sorted({supply.mpan for supply in self.supplies})

    @cached_property
    def not_in_extract(self) -> list[str]:
        return [mpan for mpan in self.mpans if mpan not in self.records.registered]

    @property
    def sources(self) -> list[YearSources]:
        return [self.shared.sources[row.pk] for row in self.years]

    def lines(self) -> Iterator[tuple[YearRebate, MpanRebate]]:
        for row in self.years:
            if working := self.shared.workings.get(row.current_id):
                yield from ((working, line) for line in working.lines)

    def lines_of_years_mentioning(self, text: str) -> Iterator[tuple[int, MpanRebate]]:
        for row in self.years:
            if text in row.current.detail.working:
                yield from ((row.year, line) for line in row.current.working.lines)

    @property
    def latest_values(self) -> YearValues | None:
        value_set = self.years[-1].current.value_set if self.years else None
        return value_set.values if value_set else None

    def tariff_of(self, supply: Supply) -> str:
        """Return its tariff's name, or else its LLFC if that names no one tariff, or else ""."""
        if supply.tariff or not supply.llfc:
            return supply.tariff
        names = {name for own in self.schedules.for_supply(supply).values() for name in own}
        return names.pop() if len(names) == 1 else f"LLFC {supply.llfc}"


def days_claimed(claim: Claim) -> list[Period]:
    """Return one period, or none if the network ended before its window began."""
    days = claim.window.period
    return [days] if days else []


def sharing_an_mpan_with_a_statement(rows: Sequence[ClaimYear]) -> set[int]:
    """Return the ids of the years that could clash. It saves loading the workings of the rest."""
    # Starting from the lists lets the database look each MPAN up, instead of reading every span.
    listed = ListedSupply.objects.annotate(claim=F("network__claims")).order_by()
    taken = PaidSpan.objects.filter(mpan=OuterRef("mpan"), year__in={row.year for row in rows})
    sharing = listed.filter(
        Exists(taken.exclude(claim=OuterRef("claim"))), claim__in={row.claim_id for row in rows}
    )
    claim_ids = set(sharing.values_list("claim", flat=True).distinct())
    return {row.pk for row in rows if row.claim_id in claim_ids}


def _years_of(claims: Collection[Claim]) -> list[ClaimYear]:
    by_id = {claim.pk: claim for claim in claims}
    rows = list(ClaimYear.objects.filter(claim__in=claims).with_state())
    for row in rows:
        row.claim = by_id[row.claim_id]
    return rows
