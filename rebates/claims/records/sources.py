"""Where each fact behind a year's figure came from, and so which pounds are confirmed."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import chain

from django.db import models
from django.utils import timezone

from rebates.claims.calculation.load_inputs import InputLoader, prefetch_records
from rebates.claims.models import Claim, ClaimYear
from rebates.metering.coverage import days_without_usage
from rebates.metering.models import ReadingBlock
from rebates.metering.stored import billed_amounts, load_meters
from rebates.networks.models import ListedSupply, RegisteredSupply
from rebates.networks.models.supplies import ListCorrection
from tariffs.method.catalogue import TARIFFS, Tariff
from tariffs.method.periods import Period, charging_year
from tariffs.method.rounding import NIL
from tariffs.method.supplies import Bill, Supply, by_mpan


class Source(models.TextChoices):
    """Weakest last. A fact whose days have several sources is given the weakest."""

    NOT_NEEDED = "not_needed", "Not needed"
    DNO = "dno", "Our records"
    ASSUMED = "assumed", "Assumed"
    REVIEWER = "reviewer", "A reviewer"
    OPERATOR = "operator", "The operator"
    MISSING = "missing", "Missing"


CONFIRMED = {Source.NOT_NEEDED, Source.DNO, Source.ASSUMED}


@dataclass(frozen=True)
class MpanFacts:
    tariff: Source
    capacity: Source
    site: Source
    energisation: Source
    usage: Source

    @property
    def is_registered(self) -> bool:
        """Whether the registration extract has settled all that it can."""
        return CONFIRMED.issuperset((self.tariff, self.capacity, self.site, self.energisation))

    @property
    def are_confirmed(self) -> bool:
        return self.is_registered and self.usage in CONFIRMED


@dataclass(frozen=True)
class MpanSources(MpanFacts):
    mpan: str
    rebate: Decimal | None
    is_accepted: bool
    is_confirmed: bool


class YearSources:
    """One year's sources, by the records as they stand. Each part is worked out when first used."""

    def __init__(self, row: ClaimYear, loader: InputLoader, people: "_People") -> None:
        self.row, self.network, self.records = row, loader.network, loader.supplies
        self._people = people
        self.loaded = loader.load(row.year)
        self.supplies = by_mpan(self.loaded.inputs.supplies)
        self._bills: dict[str, list[Bill]] = defaultdict(list)
        for bill in self.loaded.inputs.bills:
            self._bills[bill.mpan].append(bill)

    @cached_property
    def facts(self) -> dict[str, MpanFacts]:
        return {mpan: self._facts(mpan, own) for mpan, own in self.supplies.items()}

    @cached_property
    def mpans(self) -> list[MpanSources]:
        rebates = {line.mpan: line.rebate for line in self.row.current.working.lines}
        unaccepted = self.records.acceptance.unaccepted(charging_year(self.row.year))
        return [
            MpanSources(
                **vars(facts),
                mpan=mpan,
                rebate=rebates.get(mpan),
                is_accepted=mpan not in unaccepted,
                is_confirmed=rebates.get(mpan) is not None and mpan not in self._unconfirmed,
            )
            for mpan, facts in self.facts.items()
        ]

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
        people, inputs = self._people, self.loaded.inputs
        found = {pk for mpan in self.supplies for pk in people.of(self.network.lineage, mpan)}
        if ids := list(chain.from_iterable(self.loaded.blocks.dno.values())):
            blocks = ReadingBlock.objects.filter(pk__in=ids)
            found.update(blocks.values_list("usage_file__added_by", flat=True))
        if used := {(bill.mpan, bill.period.first, bill.period.last) for bill in inputs.bills}:
            listed = self.network.supplies.values("mpan")
            rows = billed_amounts(charging_year(inputs.year)).filter(mpan__in=listed).order_by("pk")
            columns = rows.values_list("mpan", "first_day", "last_day", "usage_file__added_by")
            latest = {(mpan, first, last): pk for mpan, first, last, pk in columns}
            found.update(pk for bill, pk in latest.items() if bill in used)
        return found

    def days_without_dno_usage(self, mpan: str) -> list[Period]:
        """Return its Site Specific days that have neither the DNO's bill nor all its readings."""
        blocks = {mpan: self.loaded.blocks.dno.get(mpan, ())}
        meter = load_meters(blocks, self.row.year)[mpan]
        return [
            days
            for supply, tariff in self._site_specific(self.supplies[mpan])
            for days in days_without_usage(
                supply.period, meter, self._bills[mpan], export=tariff.is_export
            )
        ]

    def tariff_of(self, supply: Supply) -> Tariff | None:
        """Return its tariff, if its name or its LLFC settles it."""
        if supply.tariff:
            return TARIFFS[supply.tariff]
        value_set = self.loaded.value_set
        names = value_set.values.tariffs_for_llfc(supply.llfc) if value_set and supply.llfc else []
        return TARIFFS[names[0]] if len(names) == 1 else None

    @cached_property
    def _unconfirmed(self) -> set[str]:
        """A site has one figure, so one unconfirmed MPAN makes the whole of it provisional."""
        mpans = {mpan for mpan, facts in self.facts.items() if not facts.are_confirmed}
        sites = {supply.site for mpan in mpans for supply in self.supplies[mpan]} - {""}
        return mpans | {each.mpan for each in self.loaded.inputs.supplies if each.site in sites}

    def _facts(self, mpan: str, own: Sequence[Supply]) -> MpanFacts:
        records = self.records.registered.get(mpan, ())
        is_corrected = self._people.has_corrected(self.network.lineage, mpan)
        lister = Source.REVIEWER if is_corrected else Source.OPERATOR

        def source(days: Period, is_given: object, stating: Iterable[Supply]) -> Source:
            if not is_given:
                return Source.MISSING
            return lister if days.without(record.period for record in stating) else Source.DNO

        named = [record for record in records if record.tariff or record.llfc]
        # Without a year's values no LLFC can be looked up, which is not the record's fault.
        has_values = self.loaded.value_set is not None
        tariff = _weakest(
            source(s.period, self.tariff_of(s) or (s.llfc and not has_values), named)
            for s in own
            if not s.is_de_energised
        )
        energisation = _weakest(self._energisation(supply, records, lister) for supply in own)
        if not (priced := list(self._site_specific(own))):
            unneeded = Source.NOT_NEEDED
            return MpanFacts(tariff, unneeded, unneeded, energisation, unneeded)
        billed = [bill.period for bill in self._bills[mpan]]
        unbilled = [(s, t, days) for s, t in priced for days in s.period.without(billed)]
        sized = [record for record in records if record.capacity_kva is not None]
        capacity = _weakest(
            source(days, supply.capacity_kva is not None, sized)
            for supply, kind, days in unbilled
            # A site's capacity may be given under any one of its MPANs.
            if not kind.is_export and not (supply.capacity_kva is None and self._is_sized(supply))
        )
        sited = [record for record in records if record.site]
        site = _weakest(source(s.period, True, sited) for s, _ in priced if s.site)
        usage = self._usage(mpan) if unbilled else Source.DNO
        return MpanFacts(tariff, capacity, site, energisation, usage)

    def _is_sized(self, supply: Supply) -> bool:
        return supply.site in self._sites_with_a_capacity

    @cached_property
    def _sites_with_a_capacity(self) -> set[str]:
        supplies = self.loaded.inputs.supplies
        return {each.site for each in supplies if each.capacity_kva is not None} - {""}

    @staticmethod
    def _energisation(supply: Supply, records: Sequence[Supply], lister: Source) -> Source:
        stating = (record.period for record in records if record.is_energised is not None)
        if records and not supply.period.without(stating):
            return Source.DNO
        return lister if supply.is_de_energised else Source.ASSUMED

    def _usage(self, mpan: str) -> Source:
        blocks = self.loaded.blocks
        has_dnos, has_operators = mpan in blocks.dno, mpan in blocks.operator
        if not (has_dnos or has_operators):
            return Source.MISSING
        is_held = mpan in self._held
        if has_dnos and not (has_operators or is_held):
            return Source.DNO  # It was calculated, so the readings have no gap.
        if has_dnos and not self.days_without_dno_usage(mpan):
            return Source.DNO
        return Source.MISSING if is_held and not has_operators else Source.OPERATOR

    @cached_property
    def _held(self) -> set[str]:
        current = self.row.current
        lines = current.working.lines if current.held_mpans else ()
        return {line.mpan for line in lines if line.rebate is None}

    def _site_specific(self, own: Iterable[Supply]) -> Iterator[tuple[Supply, Tariff]]:
        for supply in own:
            tariff = None if supply.is_de_energised else self.tariff_of(supply)
            if tariff and tariff.is_site_specific:
                yield supply, tariff


def sources_of(rows: Collection[ClaimYear]) -> dict[int, YearSources]:
    """Return each year's sources by its id, loading the records of all their claims together."""
    claim_ids = {row.claim_id for row in rows}
    claims = list(Claim.objects.filter(pk__in=claim_ids).select_related("network"))
    records, today, people = prefetch_records(claims), timezone.localdate(), _People(claims)
    loaders = {claim.pk: InputLoader(claim, today, records) for claim in claims}
    return {row.pk: YearSources(row, loaders[row.claim_id], people) for row in rows}


class _People:
    """Who loaded the registration records, and corrected the lists, of some claims' networks."""

    def __init__(self, claims: Collection[Claim]) -> None:
        self.networks = [claim.network for claim in claims]

    def of(self, lineage: list[int], mpan: str) -> set[int]:
        correctors = (self._correctors.get((pk, mpan), ()) for pk in lineage)
        return self._loaders.get(mpan, set()).union(*correctors)

    def has_corrected(self, lineage: list[int], mpan: str) -> bool:
        return any((pk, mpan) in self._correctors for pk in lineage)

    @cached_property
    def _loaders(self) -> dict[str, set[int]]:
        listed = ListedSupply.objects.filter(network__in=self.networks).values("mpan")
        rows = RegisteredSupply.objects.filter(mpan__in=listed).exclude(loaded_by=None)
        found = defaultdict(set)
        for mpan, user_id in rows.order_by().values_list("mpan", "loaded_by"):
            found[mpan].add(user_id)
        return found

    @cached_property
    def _correctors(self) -> dict[tuple[int, str], set[int]]:
        lineages = [pk for network in self.networks for pk in network.lineage]
        rows = ListCorrection.objects.filter(network__in=lineages)
        found = defaultdict(set)
        for network_id, mpan, user_id in rows.values_list("network", "mpan", "corrected_by"):
            found[network_id, mpan].add(user_id)
        return found


def _weakest(sources: Iterable[Source]) -> Source:
    return max(sources, key=_RANKS.__getitem__, default=Source.NOT_NEEDED)


_RANKS = {source: rank for rank, source in enumerate(Source)}
