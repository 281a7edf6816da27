"""Issuing a statement, which adds its difference to the ledger, and telling the operator."""

from collections.abc import Sequence

from django.conf import settings

from portal import audit
from portal.areas import AREAS
from portal.formatting import pounds
from portal.jobs import enqueue
from portal.models import User
from rebates.claims.models import Claim, ClaimYear, Statement
from rebates.claims.notices import tell_operator
from rebates.claims.paid_days import reserve_paid_days
from rebates.claims.statements.documents import issue_documents
from rebates.payments.ledger import post_statement
from tariffs.labels import is_estimate, labelled
from tariffs.method.periods import year_label


def issue_statement(
    claim: Claim,
    row: ClaimYear,
    *,
    causes: list[str],
    approver: User,
    agreed_by: User | None = None,
    in_bulk: bool = False,
) -> Statement:
    """Make the year's latest calculation its statement. The caller locks and checks the claim.

    Raises `DaysAlreadyPaid`.
    """
    reserve_paid_days(row.current)
    revision = row.statement.revision + 1 if row.statement else 1
    statement = Statement.objects.create(
        claim=claim,
        year=row.year,
        revision=revision,
        number=f"{claim.reference}-{row.year}-{revision}",
        calculation=row.current,
        previous=row.statement,
        causes=causes,
        parties=_parties(claim),
        approved_by=approver,
        agreed_by=agreed_by,
        in_bulk=in_bulk,
    )
    row.statement = statement
    row.save(update_fields=["statement"])
    post_statement(statement)
    enqueue(issue_documents, statement_id=statement.pk)
    audit.record(
        claim,
        "claim.statement",
        f"Approved statement {statement}. {_outcome(statement)}",
        actor=approver,
        statement=statement.pk,
        agreed_by=statement.agreed_by_id,
        total=statement.total,
    )
    return statement


def total_added(statements: Sequence[Statement]) -> str:
    """Return what these statements add to the ledger, in pounds."""
    total = sum(statement.difference for statement in statements)
    return labelled(total, is_estimate(*(statement.calculation for statement in statements)))


def announce_claim(claim: Claim, statements: Sequence[Statement]) -> None:
    """Email the operator the total, each year's part, and what happens next and when."""
    if statements:
        news = [
            f"We have approved your claim, for {total_added(statements)} so far.",
            "\n".join(map(_outcome, statements)),
            *_about_payment(claim, statements),
        ]
    else:
        news = ["We have approved your claim. No year is ready to pay yet."]
    approved = {statement.year for statement in statements if not statement.calculation.held_mpans}
    if waiting := [year_label(row.year) for row in claim.years.all() if row.year not in approved]:
        news.append(
            f"Still to come: {', '.join(waiting)}. We work each year out once it has ended and we "
            "have its charges and records, and we email you when we do."
        )
    tell_operator(
        claim,
        "Your claim is approved",
        *news,
        "You need not claim again. After each 31 March we will ask you to confirm that nothing has "
        "changed. Sign in for your statements.",
    )


def announce_year(claim: Claim, statement: Statement) -> None:
    what = "revised statement" if statement.previous else "statement"
    tell_operator(
        claim,
        f"Your {what} for {year_label(statement.year)}",
        _outcome(statement),
        *_about_payment(claim, [statement]),
        "Sign in for the statement and its working.",
    )


def _about_payment(claim: Claim, statements: Sequence[Statement]) -> list[str]:
    added = sum(statement.difference for statement in statements)
    if added <= 0:
        return ["We will take it off later payments, or ask you to repay it."] if added else []
    account = claim.network.operator.bank_account
    if account is None:
        first = "Sign in and give us your bank details, which we will then check. After that, we"
    elif account.verified_at is None:
        first = "We will first contact you to check your bank details. After that, we"
    else:
        first = "You need do nothing. We"
    return [
        f"{first} usually pay by Bacs within {settings.PAYMENT_DAYS} days, and will email you "
        "when we do."
    ]


def _parties(claim: Claim) -> dict[str, dict[str, str]]:
    network, operator = claim.network, claim.network.operator
    return {
        "dno": {
            "name": settings.DNO_NAME,
            "address": settings.DNO_ADDRESS,
            "area": str(AREAS[network.area]),
        },
        "operator": {
            "name": operator.name,
            "address": f"{operator.address}\n{operator.postcode}",
            "company_number": operator.company_number,
        },
        "network": {"name": network.name, "address": f"{network.address}\n{network.postcode}"},
    }


def _outcome(statement: Statement) -> str:
    calculation, difference = statement.calculation, statement.difference
    so_far = " so far" if calculation.is_part_year else ""
    total = labelled(statement.total, calculation)
    text = f"The rebate for {year_label(statement.year)}{so_far} is {total}"
    if statement.previous is None:
        return f"{text}."
    if not difference:
        return f"{text}, as before."
    return f"{text}: {pounds(abs(difference))} {'more' if difference > 0 else 'less'} than before."
