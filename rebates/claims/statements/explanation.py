"""A calculation's working in words and tables, for its page, its PDF and its spreadsheet."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from portal.formatting import figure, pounds
from portal.tables.writer import Table, Value
from rebates.claims.models import Calculation
from tariffs.method.catalogue import TARIFFS, Level
from tariffs.method.periods import ONE_DAY, Period, between, charging_year
from tariffs.method.rates import COMPONENTS, Rates, total_rates
from tariffs.method.rebate_tariff import RebateTariff
from tariffs.method.rounding import ZERO, round_to, to_penny
from tariffs.method.window import Start
from tariffs.method.working import MpanRebate, PricedUsage, YearRebate

WORKING_PLACES = 4
TIMES = "\N{MULTIPLICATION SIGN}"
LEVEL_NAMES = {
    Level.TRANSMISSION_EXIT: "Link to the national grid",
    Level.KV132: "132kV lines",
    Level.KV132_EHV: "132kV/EHV substations",
    Level.EHV: "Extra high voltage lines",
    Level.EHV_HV: "EHV/HV substations",
    Level.KV132_HV: "132kV/HV substations",
    Level.HV: "High voltage lines",
    Level.HV_LV: "Local substations (HV/LV)",
    Level.LV_CIRCUITS: "Street cables (LV circuits)",
    Level.LV_CUSTOMER: "Service cable (LV customer)",
    Level.HV_CUSTOMER: "Connection (HV customer)",
}


@dataclass(frozen=True)
class Bar:
    """Part of the average customer's bill. `start` and `width` are percentages of the chart."""

    label: str
    pounds: Decimal
    left_out: bool
    start: Decimal
    width: Decimal


@dataclass(frozen=True)
class TariffExplanation:
    name: str
    bars: list[Bar]
    steps: Table
    conclusions: list[str]


@dataclass(frozen=True)
class DayRun:
    """Days of the year that all count, or all do not. `start` and `width` are percentages."""

    period: Period
    counts: bool
    why: str
    start: Decimal
    width: Decimal


def explain_tariff(tariff: RebateTariff) -> TariffExplanation:
    use = ", ".join(
        f"{figure(round_to(quantity, 2))} {c.quantity_unit} {c.label.lower()}"
        for c, quantity in zip(COMPONENTS, tariff.average, strict=True)
        if quantity and c.name != "fixed"
    )
    conclusions = [
        f"In a year the average customer has {use or 'no usage'} (paragraph 88E(a)).",
        f"The levels that are kept cost that customer {pounds(tariff.kept_charge)} a year, "
        f"and all levels cost {pounds(tariff.whole_charge)}. So the share of the residual that is "
        f"kept is {round_to(tariff.ratio, 6)} (paragraph 95A). Pass-through costs are all kept.",
    ]
    if TARIFFS[tariff.name].is_site_specific:
        conclusions.append("Each customer's own usage is priced on both tariffs (paragraph 88F).")
    else:
        conclusions.append(
            f"The average customer is billed {pounds(tariff.average_billed)} a year, and would pay "
            f"{pounds(tariff.average_charge)} on the rebate tariff. The rebate is "
            f"{pounds(tariff.average_rebate)} for each MPAN for a whole year (paragraph 88E)."
        )
    return TariffExplanation(tariff.name, _bars(tariff), _steps(tariff), conclusions)


def _bars(tariff: RebateTariff) -> list[Bar]:
    parts = [
        *((LEVEL_NAMES[at], rates, at in tariff.left_out) for at, rates in tariff.levels.items()),
        ("Residual: share kept", tariff.residual * tariff.ratio, False),
        ("Residual: the rest", tariff.residual * (1 - tariff.ratio), True),
        ("Pass-through costs", tariff.pass_through, False),
    ]
    priced = [(label, to_penny(rates.price(tariff.average)), out) for label, rates, out in parts]
    amounts = [ZERO, *(amount for _, amount, _ in priced)]
    lowest, span = min(amounts), max(amounts) - min(amounts)
    return [
        Bar(label, amount, out, _percent(min(amount, ZERO) - lowest, span), _percent(amount, span))
        for label, amount, out in priced
        if amount
    ]


def _percent(part: Decimal | int, whole: Decimal | int) -> Decimal:
    return round_to(abs(Decimal(part)) * 100 / whole, 2)


def _steps(tariff: RebateTariff) -> Table:
    """Tabulate the way from the published tariff to the rebate tariff. Each column adds up."""
    kept_residual = (tariff.residual * tariff.ratio).without_capacity_or_reactive()
    moved = tariff.kept.without_capacity_or_reactive() - tariff.kept
    changes = [
        *(
            (f"Leave out: {LEVEL_NAMES[level]}", "88B", Rates() - rates)
            for level, rates in tariff.levels.items()
            if level in tariff.left_out
        ),
        ("Leave out: part of the residual", "95A", kept_residual - tariff.residual),
        (
            "Move capacity and reactive into the fixed rate",
            "88C, 88D",
            replace(moved, fixed=tariff.folded_p_per_day),
        ),
    ]
    steps = [(step, rule, rates.to_places(WORKING_PLACES)) for step, rule, rates in changes]
    published = tariff.published.rounded()
    rounding = tariff.rates - published - total_rates(rates for _, _, rates in steps)
    rows: list[tuple[str, str, Sequence[Decimal | None]]] = [
        ("Published tariff", "88A", list(published)),
        *(
            (step, rule, [rate or None for rate in rates])
            for step, rule, rates in [*steps, ("Rounding", "", rounding)]
            if any(rates)
        ),
        ("Rebate tariff", "", list(tariff.rates)),
    ]
    used = [i for i in range(len(COMPONENTS)) if any(figures[i] for _, _, figures in rows)]
    return Table(
        f"From {tariff.name} to its rebate tariff",
        [
            "Step",
            "Paragraph",
            *(f"{COMPONENTS[i].label} ({COMPONENTS[i].rate_unit})" for i in used),
        ],
        [[step, rule, *(figures[i] for i in used)] for step, rule, figures in rows],
    )


def explain_customer(line: MpanRebate, working: YearRebate) -> list[Table]:
    """Return a table for each period in which a Site Specific customer's usage was priced."""
    tariffs = {tariff.name: tariff for tariff in working.tariffs}
    return [_priced(part, tariffs[part.tariff]) for part in line.priced]


def _priced(part: PricedUsage, tariff: RebateTariff) -> Table:
    """Tabulate each charge on both tariffs. Both columns of pounds add up."""
    billed, charge = to_penny(part.billed), to_penny(part.charge)
    billed_rounding, charge_rounding = billed, charge
    rows: list[list[Value]] = []
    for component, quantity, published, rate in zip(
        COMPONENTS, part.usage, tariff.published.rounded(), tariff.rates, strict=True
    ):
        if quantity:
            billed_rounding -= _pounds(published, quantity)
            charge_rounding -= _pounds(rate, quantity)
            rows.append(
                [
                    f"{component.label} ({component.quantity_unit})",
                    round_to(quantity, 0 if component.name == "fixed" else 3),
                    *(
                        (None, None)
                        if part.from_bills
                        else (published, _pounds(published, quantity))
                    ),
                    rate,
                    _pounds(rate, quantity),
                ]
            )
    if part.from_bills:
        rows.append(["As we billed it", None, None, billed, None, None])
        billed_rounding = ZERO
    if billed_rounding or charge_rounding:
        rows.append(
            ["Rounding", None, None, billed_rounding or None, None, charge_rounding or None]
        )
    return Table(
        f"{part.tariff}, {part.period}",
        ["Charge", "Quantity", "Published rate (p)", "Billed (£)", "Rebate rate (p)", "Charge (£)"],
        [*rows, ["Total", None, None, billed, None, charge]],
    )


def _pounds(rate: Decimal, quantity: Decimal) -> Decimal:
    return to_penny(rate * quantity / 100)


def explain_line(line: MpanRebate, working: YearRebate) -> list[str]:
    """Write out the sums that give an MPAN's rebate."""
    if line.rebate is None:
        return []
    year_days = charging_year(working.year).days
    yearly = {t.name: t.average_rebate for t in working.tariffs}
    shares = [
        f"{pounds(yearly[spell.tariff])} {TIMES} {spell.period.days} ÷ {year_days} days"
        for spell in line.spells
        if spell.tariff in yearly and not TARIFFS[spell.tariff].is_site_specific
    ]
    sums = [f"{' + '.join(shares)} (88E)"] if shares else []
    if line.priced:
        sums.append(f"{pounds(line.billed)} billed, less {pounds(line.charge)} (88F)")
    return sums


def day_runs(calculation: Calculation) -> list[DayRun]:
    """Divide the charging year into runs, with the reason why each day counts or does not."""
    year, window = charging_year(calculation.year), calculation.window
    early = {
        Start.SCHEME: "Before the rebate scheme began (186).",
        Start.TIME_LIMIT: f"More than {window.limit_years} years before the request (4.58).",
        Start.NETWORK: "Before this operator ran the network as Fully Settled (187).",
    }
    # Any other days were an LDNO election's, unless the year is nil outright, as when revoked.
    otherwise = "No rebate is due for these days."
    if calculation.inputs.days or calculation.through_date:
        otherwise = "The network was charged as a licensed distributor, by its own choice."
    reasons = [
        *((days, True, "Inside the claim.") for days in calculation.inputs.days),
        (between(year.first, window.first_day - ONE_DAY), False, early[window.starts_by]),
        (
            window.last_day and between(window.last_day + ONE_DAY, year.last),
            False,
            "After this operator's last day of running the network as Fully Settled (187).",
        ),
        (
            calculation.through_date and between(calculation.through_date + ONE_DAY, year.last),
            False,
            "Part of a later period, which is paid once it ends (188).",
        ),
        (year, False, otherwise),
    ]
    runs: list[DayRun] = []
    for span, counts, why in reasons:
        inside = span.overlap(year) if span else None
        for days in inside.without([run.period for run in runs]) if inside else ():
            start = _percent((days.first - year.first).days, year.days)
            runs.append(DayRun(days, counts, why, start, _percent(days.days, year.days)))
    return sorted(runs, key=lambda run: run.period)
