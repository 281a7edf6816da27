"""Loading a claim's inputs as they stand."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from rebates.claims.calculation.inputs import Inputs
from rebates.claims.calculation.year_plan import YearPlan, period_ends, plan_year
from rebates.claims.models import Claim, ClaimYear
from rebates.metering.stored import StoredUsage, YearBlocks
from rebates.networks.eligibility import no_rebate_for
from rebates.networks.models import LdnoElection
from rebates.networks.supplies import NetworkSupplies, supplies_of
from tariffs.estimates import values_or_estimates
from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.periods import ONE_DAY, Period, charging_year
from tariffs.method.supplies import Supply
from tariffs.models import ValueSet


@dataclass(frozen=True)
class LoadedInputs:
    inputs: Inputs
    through_date: date | None
    value_set: ValueSet | None = None
    blocks: YearBlocks = field(default_factory=YearBlocks)


@dataclass(frozen=True)
class Records:
    """What the database holds for some claims, read in a fixed number of queries.

    `years` is by claim, `supplies` and `elections` by network, and `value_sets` by area and year.
    `loaded` keeps the inputs already built from these, by claim, year and day.
    """

    years: Mapping[int, list[ClaimYear]]
    supplies: Mapping[int, NetworkSupplies]
    elections: Mapping[int, list[Period]]
    value_sets: Mapping[tuple[int, int], ValueSet]
    usage: StoredUsage = field(default_factory=lambda: StoredUsage([]))
    areas: Collection[int] = ()
    loaded: dict[tuple[int, int, date], LoadedInputs] = field(default_factory=dict)

    @cached_property
    def values_or_estimates(self) -> Mapping[tuple[int, int], ValueSet]:
        return values_or_estimates(self.areas)


def prefetch_records(claims: Collection[Claim], rows: Iterable[ClaimYear] | None = None) -> Records:
    """Load the claims' `Records`. Pass `rows` if every year that will be loaded is at hand."""
    networks = [claim.network for claim in claims]
    years, elections = defaultdict(list), defaultdict(list)
    if rows is None:
        rows = ClaimYear.objects.filter(claim__in=claims).select_related(
            "current", "shown", "statement__calculation"
        )
    for row in rows:
        years[row.claim_id].append(row)
    lineages = [pk for network in networks for pk in network.lineage]
    for election in LdnoElection.objects.filter(network__in=lineages):
        elections[election.network_id].append(election.period)
    areas = {network.area for network in networks}
    value_sets = ValueSet.objects.current_by_year(areas)
    usage = StoredUsage(networks)
    return Records(years, supplies_of(networks), elections, value_sets, usage, areas)


def load_inputs(
    claim: Claim, years: Iterable[int], today: date, records: Records | None = None
) -> Iterator[LoadedInputs]:
    return map(InputLoader(claim, today, records or prefetch_records([claim])).load, years)


class InputLoader:
    """Builds the inputs of one claim's years, using no DNO record of any `withheld` MPAN."""

    def __init__(self, claim: Claim, today: date, records: Records) -> None:
        self.claim, self.network, self.window = claim, claim.network, claim.window
        self.today, self.records = today, records
        self.supplies = records.supplies[self.network.pk]
        # An operator that is asked for more can change its answers to ones that earn nothing.
        self.earns = not no_rebate_for(self.network)

    def load(self, year: int, withheld: Collection[str] = ()) -> LoadedInputs:
        """Load the periods that have ended, on the values that can be paid."""
        key, kept = (self.claim.pk, year, self.today), {} if withheld else self.records.loaded
        if key not in kept:
            value_set = self.records.value_sets.get((self.network.area, year))
            plan = self._plan(year, self._ends(year), value_set, withheld)
            kept[key] = self._with_usage(plan, withheld)
        return kept[key]

    def load_so_far(self, year: int, withheld: Collection[str] = ()) -> LoadedInputs:
        """Load every day up to yesterday, on the year's values or else an estimate of them."""
        value_set = self.records.values_or_estimates.get((self.network.area, year))
        last = charging_year(year).last
        ends = [min(self.today - ONE_DAY, last), last]
        return self._with_usage(self._plan(year, ends, value_set, withheld), withheld)

    def withheld(self, year: int) -> set[str]:
        """Return the MPANs whose records the operator may not see, of those that have any."""
        days = self.window.days_in(year)
        if days is None:
            return set()
        mpans = self.supplies.acceptance.to_accept(charging_year(year))
        if stretched := self.supplies.stretched(days):
            approved = self._approved_days(year)
            mpans += [
                mpan
                for mpan, periods in stretched.items()
                if any(period.without(approved[mpan]) for period in periods)
            ]
        registered, usage = self.supplies.registered, self.records.usage
        with_sites = self.supplies.with_their_sites(mpans)
        return {mpan for mpan in with_sites if mpan in registered or mpan in usage.mpans}

    def _approved_days(self, year: int) -> dict[str, list[Period]]:
        days = defaultdict(list)
        for row in self.records.years[self.claim.pk]:
            if row.year == year and row.statement:
                for supply in row.statement.calculation.inputs.supplies:
                    days[supply.mpan].append(supply.period)
        return days

    def _ends(self, year: int) -> list[date]:
        """Return its periods' last days, with the last day approved, which must stay payable."""
        ends = period_ends(year, self.claim.frequency)
        for row in self.records.years[self.claim.pk]:
            approved_to = row.statement and row.statement.calculation.through_date
            if row.year == year and approved_to and approved_to not in ends:
                ends.append(approved_to)
        return ends

    def _plan(
        self, year: int, ends: Sequence[date], values: ValueSet | None, withheld: Collection[str]
    ) -> YearPlan:
        return plan_year(
            year,
            span=self.window.days_in(year) if self.earns else None,
            ends=ends,
            today=self.today,
            boundary=Boundary(self.network.boundary) if self.earns else Boundary.HV,
            supplies=self.supplies.without_records_of(withheld),
            value_set=values,
            excluded=[days for pk in self.network.lineage for days in self.records.elections[pk]],
        )

    def _with_usage(self, plan: YearPlan, withheld: Collection[str]) -> LoadedInputs:
        """Add only usage that could affect the figures, so that other uploads change nothing."""
        inputs, usage = plan.inputs, self.records.usage
        supplies = inputs.supplies if plan.value_set else ()
        mpans = {s.mpan for s in supplies if _may_be_site_specific(s) and s.mpan in usage.mpans}
        if not mpans:
            return LoadedInputs(inputs, plan.through_date, plan.value_set)
        blocks = usage.blocks(self.network, inputs.year, mpans).only(mpans, withheld=withheld)
        bills = tuple(
            bill
            for bill in usage.bills(inputs.year, mpans.difference(withheld))
            if any(map(bill.period.overlap, inputs.days))
        )
        inputs = replace(
            inputs, bills=bills, reading_blocks=blocks.by_mpan, displacing_blocks=blocks.displacing
        )
        return LoadedInputs(inputs, plan.through_date, plan.value_set, blocks)


def _may_be_site_specific(supply: Supply) -> bool:
    return not supply.tariff or TARIFFS[supply.tariff].is_site_specific
