"""Who gave each fact about an MPAN's year: its tariff, capacity, site, energisation and usage."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache, cached_property

from django.db import models

from rebates.claims.calculation.load_inputs import LoadedInputs
from rebates.claims.models import Calculation
from rebates.metering.coverage import days_without_usage
from rebates.metering.stored import load_meters
from rebates.networks.supplies import ByMpan, NetworkSupplies
from tariffs.method.catalogue import TARIFFS, Tariff
from tariffs.method.periods import Period
from tariffs.method.supplies import Bill, Supply, by_mpan


class Source(models.TextChoices):
    """Who gave a fact, weakest last. One whose days have several sources takes the weakest."""

    NOT_NEEDED = "not_needed", "Not needed"
    DNO = "dno", "Our records"
    ASSUMED = "assumed", "Assumed"
    REVIEWER = "reviewer", "A reviewer"
    OPERATOR = "operator", "The operator"
    MISSING = "missing", "Missing"


CONFIRMED = {Source.NOT_NEEDED, Source.DNO, Source.ASSUMED}
RANKS = {source: rank for rank, source in enumerate(Source)}


@dataclass(frozen=True)
class MpanFacts:
    tariff: Source
    capacity: Source
    site: Source
    energisation: Source
    usage: Source

    @cached_property
    def are_confirmed(self) -> bool:
        facts = (self.tariff, self.capacity, self.site, self.energisation, self.usage)
        return CONFIRMED.issuperset(facts)


@cache
def _aggregated(tariff: Source, energisation: Source) -> MpanFacts:
    unneeded = Source.NOT_NEEDED
    return MpanFacts(tariff, unneeded, unneeded, energisation, unneeded)


ON_RECORD = _aggregated(Source.DNO, Source.DNO)
TARIFF_ON_RECORD = _aggregated(Source.DNO, Source.ASSUMED)


class YearFacts:
    """The facts in a year's inputs, which gave `calculation`."""

    def __init__(
        self, loaded: LoadedInputs, calculation: Calculation, supplies: NetworkSupplies
    ) -> None:
        self.loaded, self.calculation = loaded, calculation
        self.registered, self.corrected = supplies.registered, supplies.corrected
        self._tariffs: dict[str, Tariff | None] = {}

    @cached_property
    def supplies(self) -> ByMpan:
        return by_mpan(self.loaded.inputs.supplies)

    @cached_property
    def obstacles(self) -> dict[str, str]:
        """Why each held MPAN is held."""
        lines = self.calculation.working.lines if self.calculation.held_mpans else ()
        return {line.mpan: line.obstacle for line in lines if line.rebate is None}

    def needs_records(self) -> bool:
        """Whether any fact is unconfirmed or, in a year that has no values, any tariff unknown."""
        if self.loaded.value_set is None:
            return any(map(_has_no_tariff, self.loaded.inputs.supplies))
        if self.calculation.held_mpans:
            return True
        return not all(self.of(mpan).are_confirmed for mpan in self.supplies)

    def of(self, mpan: str) -> MpanFacts:
        own, records = self.supplies[mpan], self.registered.get(mpan, ())
        if len(own) == len(records) == 1 and self._is_aggregated_on_record(*own, *records):
            return ON_RECORD if records[0].is_energised else TARIFF_ON_RECORD  # Nearly every MPAN.
        named = [record for record in records if record.tariff or record.llfc]
        tariff = _weakest(
            self._source(supply, supply.period, named, is_known=self._has_tariff(supply))
            for supply in own
            if not supply.is_de_energised
        )
        energisation = _weakest(self._energisation(supply, records) for supply in own)
        if not (priced := list(self._site_specific(mpan))):
            return _aggregated(tariff, energisation)
        sited = [record for record in records if record.site]
        site = _weakest(self._source(each, each.period, sited) for each, _ in priced if each.site)
        usage = self._usage(mpan) if self.unbilled_days(mpan) else Source.DNO
        return MpanFacts(tariff, self._capacity(mpan, records), site, energisation, usage)

    def unbilled_days(self, mpan: str) -> list[Period]:
        """Return its Site Specific days that no bill covers."""
        return [days for supply, _ in self._site_specific(mpan) for days in self._unbilled(supply)]

    def days_without_dno_usage(self, mpan: str) -> list[Period]:
        """Return its Site Specific days that have neither a bill nor all the DNO's readings."""
        blocks = self.loaded.blocks.dno.get(mpan)
        if not blocks:
            return self.unbilled_days(mpan)
        meter = load_meters({mpan: blocks}, self.loaded.inputs.year)[mpan]
        return [
            days
            for supply, tariff in self._site_specific(mpan)
            for days in days_without_usage(
                supply.period, meter, self._bills_of(supply), export=tariff.is_export
            )
        ]

    def _is_aggregated_on_record(self, supply: Supply, record: Supply) -> bool:
        """Whether it is energised, and Aggregated by the record, on all its days."""
        if not (record.tariff or record.llfc) or False in (
            supply.is_energised,
            record.is_energised,
        ):
            return False
        tariff, days = self._tariff_of(supply), supply.period
        is_covered = record.period.first <= days.first and days.last <= record.period.last
        return is_covered and tariff is not None and not tariff.is_site_specific

    def _source(
        self, supply: Supply, days: Period, stating: Sequence[Supply], *, is_known: bool = True
    ) -> Source:
        """Return who gave a fact for these days, given the records that state it."""
        if not is_known:
            return Source.MISSING
        if any(
            each.period.first <= days.first and days.last <= each.period.last for each in stating
        ):
            return Source.DNO
        if stating and not days.without(record.period for record in stating):
            return Source.DNO
        return Source.REVIEWER if supply.mpan in self.corrected else Source.OPERATOR

    def _energisation(self, supply: Supply, records: Sequence[Supply]) -> Source:
        stating = [record for record in records if record.is_energised is not None]
        source = self._source(supply, supply.period, stating)
        return source if source is Source.DNO or supply.is_de_energised else Source.ASSUMED

    def _capacity(self, mpan: str, records: Sequence[Supply]) -> Source:
        """Return who gave its capacity, which bills, exports and a site's other MPANs can lack."""
        sized = [record for record in records if record.capacity_kva is not None]
        return _weakest(
            self._source(supply, days, sized, is_known=supply.capacity_kva is not None)
            for supply, tariff in self._site_specific(mpan)
            if not tariff.is_export
            and (supply.capacity_kva is not None or supply.site not in self._sized_sites)
            for days in self._unbilled(supply)
        )

    def _usage(self, mpan: str) -> Source:
        blocks, is_held = self.loaded.blocks, mpan in self.obstacles
        has_operators = mpan in blocks.operator
        # If it was calculated on the DNO's readings alone, they can have no gap.
        may_have_gaps = has_operators or is_held
        if mpan in blocks.dno and not (may_have_gaps and self.days_without_dno_usage(mpan)):
            return Source.DNO
        return Source.OPERATOR if has_operators else Source.MISSING

    def _has_tariff(self, supply: Supply) -> bool:
        if self.loaded.value_set is None:  # No LLFC can be looked up yet.
            return not _has_no_tariff(supply)
        return self._tariff_of(supply) is not None

    def _tariff_of(self, supply: Supply) -> Tariff | None:
        if supply.tariff:
            return TARIFFS[supply.tariff]
        if supply.llfc not in self._tariffs:
            value_set = self.loaded.value_set
            names = value_set.values.tariffs_for_llfc(supply.llfc) if value_set else []
            self._tariffs[supply.llfc] = TARIFFS[names[0]] if len(names) == 1 else None
        return self._tariffs[supply.llfc]

    def _site_specific(self, mpan: str) -> Iterator[tuple[Supply, Tariff]]:
        for supply in self.supplies[mpan]:
            tariff = None if supply.is_de_energised else self._tariff_of(supply)
            if tariff and tariff.is_site_specific:
                yield supply, tariff

    def _unbilled(self, supply: Supply) -> list[Period]:
        return supply.period.without(bill.period for bill in self._bills_of(supply))

    def _bills_of(self, supply: Supply) -> list[Bill]:
        """Return its customer's bills. A site may be billed under any of its MPANs."""
        return self._bills[self._customer(supply)]

    def _customer(self, supply: Supply) -> tuple[str, str, bool]:
        tariff = self._tariff_of(supply)
        return supply.site, "" if supply.site else supply.mpan, bool(tariff and tariff.is_export)

    @cached_property
    def _bills(self) -> dict[tuple[str, str, bool], list[Bill]]:
        bills = defaultdict(list)
        for bill in self.loaded.inputs.bills:
            for customer in set(map(self._customer, self.supplies[bill.mpan])):
                bills[customer].append(bill)
        return bills

    @cached_property
    def _sized_sites(self) -> set[str]:
        supplies = self.loaded.inputs.supplies
        return {each.site for each in supplies if each.capacity_kva is not None} - {""}


def _has_no_tariff(supply: Supply) -> bool:
    return not (supply.tariff or supply.llfc or supply.is_de_energised)


def _weakest(sources: Iterable[Source]) -> Source:
    return max(sources, key=RANKS.__getitem__, default=Source.NOT_NEEDED)
