"""One workbook for every client: claims by year, each MPAN's share, and payments.

Its figures come from the operator's view, so it shows no more than the pages do.
"""

from collections import defaultdict

from portal.formatting import yes_no
from portal.models import User
from portal.tables.writer import Table, Value
from rebates.claims.models import Claim, ClaimYear
from rebates.claims.operator_totals import LIVE
from rebates.claims.operator_view import calculation_for, years_for
from rebates.networks.models import ListedSupply
from rebates.payments.exports import payments_table
from rebates.payments.models import Payment
from tariffs.labels import cell, is_estimate
from tariffs.method.periods import year_label

ABOUT = ("Client", "Block", "Postcode", "Claim")
ORDER = ("network__operator__name", "network__name", "pk")


def export_tables(user: User) -> list[Table]:
    payments = payments_table(Payment.objects.visible_to(user))
    return [claims_table(user), mpans_table(user), payments]


def claims_table(user: User) -> Table:
    """Tabulate each claim's years. A draft, or a rejected or withdrawn claim, gets one row."""
    years = defaultdict(list)
    for row in years_for(user, ClaimYear.objects.visible_to(user).filter(claim__status__in=LIVE)):
        years[row.claim_id].append(_figures(row))
    headings = ("Year", "Year's status", "Approved (£)", "Worked out so far (£)")
    blank: list[Value] = [None] * 7
    rows = [
        [*_about(claim), claim.get_status_display(), claim.request_date, *figures]
        for claim in _claims(user)
        for figures in years[claim.pk] or [blank]
    ]
    last = ("Still to work out, about (£)", "Rests on an estimate", "Why it waits")
    return Table("Claims", (*ABOUT, "Claim's status", "Requested", *headings, *last), rows)


def mpans_table(user: User) -> Table:
    """Tabulate each MPAN's share of each year's latest statement, for passing the money on."""
    listed = ListedSupply.objects.visible_to(user).exclude(label="")
    labels = {row[:2]: row[2] for row in listed.values_list("network", "mpan", "label")}
    approved = ClaimYear.objects.visible_to(user).exclude(statement=None)
    approved = approved.select_related("claim__network__operator", "statement__calculation__detail")
    rows: list[list[Value]] = []
    for row in approved.order_by(*(f"claim__{name}" for name in ORDER), "year").iterator(100):
        assert row.statement
        calculation = calculation_for(user, row.statement.calculation)
        about = [*_about(row.claim), year_label(row.year), row.statement.number]
        for line in calculation.working.lines:
            label = labels.get((row.claim.network_id, line.mpan), "")
            rows.append([*about, label, line.mpan, line.days, line.rebate, cell(calculation)])
    headings = ("Year", "Statement", "Flat or unit", "MPAN", "Days", "Rebate (£)")
    return Table("MPANs", (*ABOUT, *headings, "Rests on an estimate"), rows)


def _claims(user: User) -> list[Claim]:
    claims = Claim.objects.visible_to(user).select_related("network__operator")
    return list(claims.order_by(*ORDER))


def _about(claim: Claim) -> list[Value]:
    network = claim.network
    return [network.operator.name, network.name, network.postcode, claim.reference]


def _figures(row: ClaimYear) -> list[Value]:
    return [
        year_label(row.year),
        row.state_label_for_operator,
        row.approved_total if row.statement else None,
        None if row.current.waiting_reason else row.current.total,
        row.estimate or None,
        yes_no(is_estimate(row.current) or bool(row.estimate)),
        row.why_waiting,
    ]
