"""Loading a claim's inputs as they stand."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date
from functools import cached_property

from rebates.claims.calculation.inputs import Inputs
from rebates.claims.calculation.year_plan import YearPlan, period_ends, plan_year
from rebates.claims.models import Claim, ClaimYear
from rebates.metering.stored import YearBlocks, bills_for, find_blocks, mpans_with_usage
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
    `metered` is the MPANs that have any readings or bills.
    """

    years: Mapping[int, list[ClaimYear]]
    supplies: Mapping[int, NetworkSupplies]
    elections: Mapping[int, list[Period]]
    value_sets: Mapping[tuple[int, int], ValueSet]
    metered: Collection[str] = ()
    areas: Collection[int] = ()

    @cached_property
    def values_or_estimates(self) -> Mapping[tuple[int, int], ValueSet]:
        return values_or_estimates(self.areas)


def prefetch_records(claims: Collection[Claim]) -> Records:
    networks = [claim.network for claim in claims]
    years, elections = defaultdict(list), defaultdict(list)
    rows = ClaimYear.objects.filter(claim__in=claims)
    for row in rows.select_related("current", "shown", "statement__calculation"):
        years[row.claim_id].append(row)
    lineages = [pk for network in networks for pk in network.lineage]
    for election in LdnoElection.objects.filter(network__in=lineages):
        elections[election.network_id].append(election.period)
    areas = {network.area for network in networks}
    value_sets = ValueSet.objects.current_by_year(areas)
    metered = mpans_with_usage(networks)
    return Records(years, supplies_of(networks), elections, value_sets, metered, areas)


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
        value_set = self.records.value_sets.get((self.network.area, year))
        return self._with_usage(self._plan(year, self._ends(year), value_set, withheld), withheld)

    def load_so_far(self, year: int, withheld: Collection[str] = ()) -> LoadedInputs:
        """Load every day up to yesterday, on the year's values or else an estimate of them."""
        value_set = self.records.values_or_estimates.get((self.network.area, year))
        last = charging_year(year).last
        ends = [min(self.today - ONE_DAY, last), last]
        return self._with_usage(self._plan(year, ends, value_set, withheld), withheld)

    def withheld(self, year: int) -> set[str]:
        """Return the MPANs whose records the operator may not see, of those that have any."""
        return {
            mpan
            for mpan in self.supplies.withheld(charging_year(year))
            if mpan in self.supplies.registered or mpan in self.records.metered
        }

    def _ends(self, year: int) -> list[date]:
        """Days that are already approved stay payable if the agreed periods become longer."""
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
        inputs = plan.inputs
        metered = (supply for supply in inputs.supplies if supply.mpan in self.records.metered)
        mpans = {supply.mpan for supply in metered if _may_be_site_specific(supply)}
        if plan.value_set is None or not mpans:
            return LoadedInputs(inputs, plan.through_date, plan.value_set)
        blocks = find_blocks(self.network, inputs.year).only(mpans, withheld=withheld)
        billable = mpans.difference(withheld)
        bills = tuple(
            bill
            for bill in bills_for(self.network, inputs.year)
            if bill.mpan in billable and any(map(bill.period.overlap, inputs.days))
        )
        inputs = replace(
            inputs, bills=bills, reading_blocks=blocks.by_mpan, displacing_blocks=blocks.displacing
        )
        return LoadedInputs(inputs, plan.through_date, plan.value_set, blocks)


def _may_be_site_specific(supply: Supply) -> bool:
    return not supply.tariff or TARIFFS[supply.tariff].is_site_specific
