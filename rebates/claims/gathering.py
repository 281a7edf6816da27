"""Collecting a claim's inputs as they stand."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import date

from rebates.claims.inputs import Inputs
from rebates.claims.models import Claim
from rebates.metering.stored import bills_for, blocks_for
from rebates.networks.eligibility import why_no_rebate
from rebates.networks.models import LdnoElection, Network
from rebates.networks.supplies import effective_supplies
from tariffs.method.catalogue import TARIFFS, Boundary
from tariffs.method.periods import Period, between, charging_year, long_date, year_label, year_of
from tariffs.method.rebate import supplies_within
from tariffs.models import ValueSet


@dataclass(frozen=True)
class Gathered:
    inputs: Inputs
    through_date: date | None
    value_set: ValueSet | None = None


def period_ends(year: int, months: int) -> list[date]:
    """The last day of each period for which a year is paid (188)."""
    return [month.last for month in charging_year(year).months()][months - 1 :: months]


def gather(claim: Claim, years: Iterable[int], today: date) -> Iterator[Gathered]:
    network, window = claim.network, claim.window
    supplies = sorted(effective_supplies(network), key=lambda supply: (supply.mpan, supply.period))
    # Days that are already approved stay payable if the agreed periods later become longer.
    approved = claim.years.values_list("statement__calculation__through_date", flat=True)
    approved_ends = [end for end in approved if end]
    elections = [row.period for row in LdnoElection.objects.filter(network__in=network.lineage)]
    # An operator that is asked for more can change its answers to ones that earn nothing.
    earns = not why_no_rebate(arrangement=network.arrangement, boundary=network.boundary)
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
            yield Gathered(inputs, through)
        elif through is None:
            yield Gathered(replace(inputs, waiting_reason=not_ended(ends, span)), None)
        elif value_set := ValueSet.objects.current(network.area, year):
            inputs = replace(inputs, value_set_id=value_set.pk)
            yield Gathered(_with_usage(inputs, network), through, value_set)
        else:
            yield Gathered(replace(inputs, waiting_reason=no_values(year)), through)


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
