"""Collecting a claim's inputs as they stand."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date

from rebates.claims.calculation.inputs import Inputs
from rebates.claims.models import Claim, ClaimYear
from rebates.metering.stored import bills_for, blocks_for
from rebates.networks.eligibility import no_rebate_for
from rebates.networks.models import LdnoElection, Network
from rebates.networks.supplies import effective_supplies_of
from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.periods import Period, between, charging_year, long_date, year_label, year_of
from tariffs.method.rebate import supplies_within
from tariffs.method.supplies import Supply
from tariffs.models import ValueSet


@dataclass(frozen=True)
class LoadedInputs:
    inputs: Inputs
    through_date: date | None
    value_set: ValueSet | None = None


@dataclass(frozen=True)
class Records:
    """What the database holds for some claims, read in a fixed number of queries.

    `years` is by claim, `supplies` and `elections` by network, and `value_sets` by area and year.
    """

    years: Mapping[int, list[ClaimYear]]
    supplies: Mapping[int, list[Supply]]
    elections: Mapping[int, list[Period]]
    value_sets: Mapping[tuple[int, int], ValueSet]


def prefetch_records(claims: Collection[Claim]) -> Records:
    networks = [claim.network for claim in claims]
    years, elections = defaultdict(list), defaultdict(list)
    rows = ClaimYear.objects.filter(claim__in=claims)
    for row in rows.select_related("current", "statement__calculation"):
        years[row.claim_id].append(row)
    lineages = [pk for network in networks for pk in network.lineage]
    for election in LdnoElection.objects.filter(network__in=lineages):
        elections[election.network_id].append(election.period)
    value_sets = ValueSet.objects.current_by_year({network.area for network in networks})
    return Records(years, effective_supplies_of(networks), elections, value_sets)


def period_ends(year: int, months: int) -> list[date]:
    """The last day of each period for which a year is paid (188)."""
    return [month.last for month in charging_year(year).months()][months - 1 :: months]


def load_inputs(
    claim: Claim, years: Iterable[int], today: date, records: Records | None = None
) -> Iterator[LoadedInputs]:
    records = records or prefetch_records([claim])
    network, window = claim.network, claim.window
    supplies = sorted(records.supplies[network.pk], key=lambda supply: (supply.mpan, supply.period))
    # Days that are already approved stay payable if the agreed periods later become longer.
    approved = [row.statement.calculation for row in records.years[claim.pk] if row.statement]
    approved_ends = [each.through_date for each in approved if each.through_date]
    elections = [period for pk in network.lineage for period in records.elections[pk]]
    # An operator that is asked for more can change its answers to ones that earn nothing.
    earns = not no_rebate_for(network)
    boundary = Boundary(network.boundary) if earns else Boundary.HV

    for year in years:
        ends = period_ends(year, claim.frequency)
        passed = [end for end in ends + approved_ends if end < today and year_of(end) == year]
        through = max(passed, default=None)
        span = window.days_in(year) if earns else None
        if span and through and span.first <= through:
            span = between(span.first, min(span.last, through))
        else:
            through = None
        days = tuple(span.without(elections)) if span else ()
        inputs = Inputs(year, boundary, days, supplies_within(supplies, days))
        if span is None or not inputs.supplies:
            yield LoadedInputs(inputs, through)
        elif through is None:
            yield LoadedInputs(replace(inputs, waiting_reason=not_ended(ends, span)), None)
        elif value_set := records.value_sets.get((network.area, year)):
            inputs = replace(inputs, value_set_id=value_set.pk)
            yield LoadedInputs(_with_usage(inputs, network), through, value_set)
        else:
            yield LoadedInputs(replace(inputs, waiting_reason=no_values(year)), through)


def no_values(year: int) -> str:
    return f"The charging values for {year_label(year)} have not been published yet."


def not_ended(ends: list[date], span: Period) -> str:
    end = next(end for end in ends if end >= span.first)
    period = "year" if len(ends) == 1 else "period"
    return f"This {period} has not ended. It will be calculated after {long_date(end)}."


def _with_usage(inputs: Inputs, network: Network) -> Inputs:
    """Only usage that could affect the figures, so that other uploads cause no recalculation."""
    mpans = {s.mpan for s in inputs.supplies if not s.tariff or TARIFFS[s.tariff].is_site_specific}
    if not mpans:
        return inputs
    blocks = blocks_for(network, inputs.year)
    return replace(
        inputs,
        bills=tuple(
            bill
            for bill in bills_for(network, inputs.year)
            if bill.mpan in mpans and any(map(bill.period.overlap, inputs.days))
        ),
        reading_blocks={mpan: blocks[mpan] for mpan in sorted(mpans & blocks.keys())},
    )
