"""Which of a year's pounds the DNO's records confirm, and who supplied those records."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import chain

from django.utils import timezone

from rebates.claims.calculation.load_inputs import InputLoader, prefetch_records
from rebates.claims.models import Claim, ClaimYear
from rebates.claims.records.facts import MpanFacts, Source, YearFacts
from rebates.metering.models import ReadingBlock
from rebates.metering.stored import billed_amounts
from rebates.networks.models import ListedSupply, Network, RegisteredSupply
from rebates.networks.models.supplies import ListCorrection
from tariffs.method.periods import charging_year
from tariffs.method.rounding import NIL

__all__ = ["MpanSources", "Source", "YearSources", "sources_of"]


@dataclass(frozen=True)
class MpanSources(MpanFacts):
    mpan: str
    rebate: Decimal | None
    is_accepted: bool
    is_confirmed: bool


class Contributors:
    """The ids of the staff who loaded some networks' registration records, or corrected them."""

    def __init__(self, networks: Collection[Network]) -> None:
        self.networks = networks

    @cached_property
    def loaders(self) -> dict[str, set[int]]:
        listed = ListedSupply.objects.filter(network__in=self.networks).values("mpan")
        rows = RegisteredSupply.objects.filter(mpan__in=listed).exclude(loaded_by=None)
        found = defaultdict(set)
        for mpan, user_id in rows.order_by().values_list("mpan", "loaded_by"):
            found[mpan].add(user_id)
        return found

    def correctors(self, network: Network) -> dict[str, set[int]]:
        found = defaultdict(set)
        for mpan, user_id in chain.from_iterable(self._corrections[pk] for pk in network.lineage):
            found[mpan].add(user_id)
        return found

    @cached_property
    def _corrections(self) -> dict[int, list[tuple[str, int]]]:
        lineages = [pk for network in self.networks for pk in network.lineage]
        rows = ListCorrection.objects.filter(network__in=lineages)
        found = defaultdict(list)
        for network_id, mpan, user_id in rows.values_list("network", "mpan", "corrected_by"):
            found[network_id].append((mpan, user_id))
        return found


class YearSources:
    """One year's sources, by the records as they stand. Each part is worked out when first used."""

    def __init__(self, row: ClaimYear, loader: InputLoader, people: Contributors) -> None:
        self.row, self.loader, self._people = row, loader, people
        self._correctors = people.correctors(loader.network)
        loaded = loader.load(row.year)
        self.facts = YearFacts(loaded, row.current, loader.supplies.registered, self._correctors)

    @cached_property
    def mpans(self) -> list[MpanSources]:
        rebates = {line.mpan: line.rebate for line in self.row.current.working.lines}
        unaccepted = self.loader.supplies.acceptance.unaccepted(charging_year(self.row.year))
        return [
            MpanSources(
                **vars(facts),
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
        """The ids of the staff who loaded a record, or corrected a row, that the figure uses."""
        found = self._added_usage()
        for people in (self._people.loaders, self._correctors):
            found.update(*(people.get(mpan, ()) for mpan in self.facts.supplies))
        return found

    def _added_usage(self) -> set[int]:
        loaded, found = self.facts.loaded, set[int]()
        if ids := list(chain.from_iterable(loaded.blocks.dno.values())):
            blocks = ReadingBlock.objects.filter(pk__in=ids)
            found.update(blocks.values_list("usage_file__added_by", flat=True))
        if bills := loaded.inputs.bills:
            listed = self.loader.network.supplies.values("mpan")
            rows = billed_amounts(charging_year(self.row.year)).filter(mpan__in=listed)
            columns = rows.order_by("pk").values_list("mpan", "first_day", "usage_file__added_by")
            latest = {(mpan, first_day): user_id for mpan, first_day, user_id in columns}
            used = ((bill.mpan, bill.period.first) for bill in bills)
            found.update(latest[key] for key in used if key in latest)
        return found

    @cached_property
    def _unconfirmed(self) -> set[str]:
        """A site has one figure, so one unconfirmed MPAN makes the whole of it provisional."""
        supplies = self.facts.loaded.inputs.supplies
        mpans = {mpan for mpan, facts in self.by_mpan.items() if not facts.are_confirmed}
        sites = {supply.site for supply in supplies if supply.mpan in mpans} - {""}
        return mpans | {supply.mpan for supply in supplies if supply.site in sites}


def sources_of(rows: Collection[ClaimYear]) -> dict[int, YearSources]:
    """Return each year's sources by its id, loading the records of all their claims together."""
    claim_ids = {row.claim_id for row in rows}
    claims = list(Claim.objects.filter(pk__in=claim_ids).select_related("network"))
    records, today = prefetch_records(claims), timezone.localdate()
    people = Contributors([claim.network for claim in claims])
    loaders = {claim.pk: InputLoader(claim, today, records) for claim in claims}
    return {row.pk: YearSources(row, loaders[row.claim_id], people) for row in rows}
