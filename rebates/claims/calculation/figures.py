"""Working out one year's figures, for staff and for its operator. Nothing here saves."""

from collections.abc import Collection
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal

import msgspec

from rebates.claims.calculation.estimates import YearEstimate, estimate_year
from rebates.claims.calculation.load_inputs import InputLoader, LoadedInputs
from rebates.claims.models import Calculation, CalculationDetail, Claim, ClaimYear
from rebates.claims.records.facts import YearFacts
from tariffs import labels
from tariffs.method.periods import charging_year
from tariffs.method.version import METHOD_VERSION
from tariffs.method.working import Status

Audience = Calculation.Audience


@dataclass(frozen=True)
class Result:
    """A calculation, with its `detail` if both are still to be saved."""

    calculation: Calculation
    detail: CalculationDetail | None
    has_days: bool


@dataclass(frozen=True)
class YearFigures:
    """What a `ClaimYear` should hold."""

    claim: Claim
    year: int
    current: Result
    shown: Result
    approved: Calculation | None
    unaccepted_mpans: int
    needs_records: bool
    estimates: dict[str, object] = field(default_factory=dict)


def figures_for(loader: InputLoader, year: int, row: ClaimYear | None) -> YearFigures:
    """Calculate a year again only if its inputs or the method have changed since `row` was."""
    claim, withheld = loader.claim, loader.withheld(year)
    loaded = loader.load(year)
    own = loader.load(year, withheld) if withheld else loaded
    if own.inputs.fingerprint == loaded.inputs.fingerprint:
        shown = current = _result(claim, loaded, row, Audience.EVERYONE)
    else:
        current = _result(claim, loaded, row, Audience.STAFF)
        shown = _result(claim, own, row, Audience.OPERATOR)
    facts = YearFacts(loaded, current.calculation, loader.supplies)
    return YearFigures(
        claim,
        year,
        current=current,
        shown=shown,
        approved=row.statement.calculation if row and row.statement else None,
        unaccepted_mpans=len(loader.supplies.acceptance.to_accept(charging_year(year))),
        needs_records=facts.needs_records(),
        estimates=_estimates(loader, withheld, current.calculation, shown.calculation),
    )


def _result(
    claim: Claim, loaded: LoadedInputs, row: ClaimYear | None, audience: Audience
) -> Result:
    """Return one of the year's stored calculations if it still holds, or else a new one."""
    if row is None:
        return calculate(claim, loaded, audience)
    has_days = bool(loaded.inputs.days)
    approved = row.statement.calculation if row.statement else None
    latest = row.shown if audience is Audience.OPERATOR else row.current
    same_inputs = [
        each
        for each in (approved, latest)
        if each and each.fingerprint == loaded.inputs.fingerprint
    ]
    for each in same_inputs:
        is_checked = each == latest and row.method_version == METHOD_VERSION
        if is_checked or each.method_version == METHOD_VERSION:
            return Result(each, None, has_days)
    new = calculate(claim, loaded, audience)
    # New records that only bear out an approved figure must not reopen it for a nil statement.
    stored = [approved, *same_inputs] if approved else same_inputs
    agreeing = (each for each in stored if each.agrees_with(new.calculation))
    return next((Result(each, None, has_days) for each in agreeing), new)


def calculate(claim: Claim, loaded: LoadedInputs, audience: Audience = Audience.EVERYONE) -> Result:
    inputs, value_set = loaded.inputs, loaded.value_set
    working = inputs.calculate(value_set)
    calculation = Calculation(
        claim=claim,
        year=inputs.year,
        through_date=loaded.through_date,
        value_set=value_set,
        **labels.inherited(value_set),
        waiting_reason=inputs.waiting_reason,
        total=working.total,
        calculated_mpans=len(working.with_status(Status.CALCULATED)),
        held_mpans=len(working.with_status(Status.HELD)),
        fingerprint=inputs.fingerprint,
        method_version=METHOD_VERSION,
        audience=audience,
    )
    _require_storable(calculation.total)
    detail = CalculationDetail(
        calculation=calculation,
        window=msgspec.json.encode(claim.window).decode(),
        inputs=inputs.to_json(),
        working=msgspec.json.encode(working).decode(),
    )
    return Result(calculation, detail, bool(inputs.days))


def _estimates(
    loader: InputLoader, withheld: Collection[str], current: Calculation, shown: Calculation
) -> dict[str, object]:
    """Return a `ClaimYear`'s estimate fields, for the days that its calculations do not price."""
    whole = own = YearEstimate()
    through: date | None = None
    if any(each.waiting_reason or each.is_part_year for each in (current, shown)):
        loaded = loader.load_so_far(current.year)
        whole, through = estimate_year(loaded), loaded.through_date
        own = estimate_year(loader.load_so_far(current.year, withheld)) if withheld else whole
    return {
        "estimate": _still_to_come(whole, current),
        "unestimated_mpans": whole.left_out,
        "shown_estimate": _still_to_come(own, shown),
        "shown_unestimated_mpans": own.left_out,
        "estimate_through": through,
    }


def _still_to_come(estimate: YearEstimate, calculation: Calculation) -> Decimal | None:
    if estimate.total is None:
        return None
    _require_storable(estimate.total)
    if calculation.waiting_reason:
        return estimate.total
    return estimate.total - calculation.total if estimate.total > calculation.total else None


def _require_storable(total: Decimal) -> None:
    """Fail on a total too large for its column now, and not when the whole batch is saved."""
    Calculation._meta.get_field("total").run_validators(total)
