"""Which of a year's pounds the DNO's records confirm, and who supplied those records."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, fields
from decimal import Decimal
from functools import cached_property

from django.db.models import Q
from django.utils import timezone

from portal.models import Event
from rebates.claims.calculation.load_inputs import InputLoader, Records, prefetch_records
from rebates.claims.models import Claim, ClaimYear
from rebates.claims.records.facts import MpanFacts, Source, YearFacts
from rebates.metering.models import BilledAmount, ReadingBlock
from rebates.networks.models import ListedSupply, Network
from tariffs.method.periods import charging_year, year_of
from tariffs.method.rounding import NIL

__all__ = ["MpanSources", "Source", "YearSources", "sources_of"]


@dataclass(frozen=True)
class MpanSources(MpanFacts):
    mpan: str
    rebate: Decimal | None
    is_accepted: bool
    is_confirmed: bool


class Withdrawals:
    """Who withdrew usage of some networks' MPANs. That can bring back an earlier, higher bill."""

    def __init__(self, networks: Collection[Network]) -> None:
        self._networks = networks

    @cached_property
    def staff(self) -> dict[tuple[str, int], set[int]]:
        """Their ids, by MPAN and year."""
        listed = ListedSupply.objects.filter(network__in=self._networks).values("mpan")
        withdrawn = Q(mpan__in=listed, usage_file__withdrawn_at__isnull=False)
        held = defaultdict(set)
        blocks = ReadingBlock.objects.filter(withdrawn)
        for file_id, mpan, year in blocks.values_list("usage_file", "mpan", "year"):
            held[file_id].add((mpan, year))
        bills = BilledAmount.objects.filter(withdrawn)
        billed = bills.values_list("usage_file", "mpan", "first_day", "last_day")
        for file_id, mpan, first, last in billed:
            held[file_id].update((mpan, year) for year in range(year_of(first), year_of(last) + 1))
        events = Event.objects.filter(action="usage.withdrawn", details__usage_file__in=list(held))
        found = defaultdict(set)
        for event in events if held else ():
            assert event.actor_id
            for key in held[event.details["usage_file"]]:
                found[key].add(event.actor_id)
        return found


class YearSources:
    """One year's sources, by the records as they stand. Each part is worked out when first used."""

    def __init__(self, row: ClaimYear, loader: InputLoader, withdrawals: Withdrawals) -> None:
        self.row, self.loader, self._withdrawals = row, loader, withdrawals
        self.facts = YearFacts(loader.load(row.year), row.current, loader.supplies)

    @cached_property
    def mpans(self) -> list[MpanSources]:
        rebates = {line.mpan: line.rebate for line in self.row.current.working.lines}
        unaccepted = self.loader.supplies.acceptance.unaccepted(charging_year(self.row.year))
        return [
            MpanSources(
                **{each.name: getattr(facts, each.name) for each in fields(MpanFacts)},
                mpan=mpan,
                rebate=rebates.get(mpan),
                is_accepted=mpan not in unaccepted,
                is_confirmed=rebates.get(mpan) is not None and mpan not in self._unconfirmed,
            )
            for mpan, facts in self.by_mpan.items()
        ]

    @cached_property
    def by_mpan(self) -> dict[str, MpanFacts]:
        return {mpan: self.facts.of(mpan) for mpan in self.facts.supplies}

    @cached_property
    def provisional(self) -> Decimal:
        """The pounds that rest on anything which the DNO's records do not confirm."""
        if not self._unconfirmed:
            return NIL  # Spares loading the working.
        lines = self.row.current.working.lines
        return sum((line.rebate or NIL for line in lines if line.mpan in self._unconfirmed), NIL)

    @property
    def confirmed(self) -> Decimal:
        return self.row.current.total - self.provisional

    @cached_property
    def contributors(self) -> set[int]:
        """The ids of the staff who loaded, withdrew or corrected anything behind the figure."""
        loaded, year, supplies = self.facts.loaded, self.row.year, self.loader.supplies
        usage = self.loader.records.usage
        found = usage.added_by(year, loaded.blocks, loaded.inputs.bills)
        mpans = self.facts.supplies.keys()
        found.update(supplies.loaded_by[mpan] for mpan in mpans if mpan in supplies.loaded_by)
        for mpan in mpans & supplies.corrected:
            found |= supplies.corrected[mpan]
        for mpan in mpans & usage.mpans:
            found.update(self._withdrawals.staff.get((mpan, year), ()))
        return found

    @cached_property
    def _unconfirmed(self) -> set[str]:
        """The unconfirmed MPANs, and the rest of their sites, as a site has one figure."""
        supplies = self.facts.loaded.inputs.supplies
        mpans = {mpan for mpan, facts in self.by_mpan.items() if not facts.are_confirmed}
        sites = {supply.site for supply in supplies if supply.mpan in mpans} - {""}
        return mpans | {supply.mpan for supply in supplies if supply.site in sites}


def sources_of(
    rows: Collection[ClaimYear], records: Records | None = None
) -> dict[int, YearSources]:
    """Return each year's sources by its id, loading the records of all their claims together.

    A caller that has those `records` already must have loaded each row's claim and network too.
    """
    if records:
        claims = list({row.claim for row in rows})
    else:
        claim_ids = {row.claim_id for row in rows}
        claims = list(Claim.objects.filter(pk__in=claim_ids).select_related("network"))
        records = prefetch_records(claims)
    today, withdrawals = timezone.localdate(), Withdrawals([claim.network for claim in claims])
    loaders = {claim.pk: InputLoader(claim, today, records) for claim in claims}
    return {row.pk: YearSources(row, loaders[row.claim_id], withdrawals) for row in rows}
