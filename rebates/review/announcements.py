"""Telling an operator what was approved, what happens next, and when."""

from collections.abc import Collection, Sequence

from django.conf import settings

from rebates.claims.models import Claim, Statement
from rebates.claims.notices import News, tell_operator, tell_operators
from rebates.operators.models import BankAccount
from rebates.review.statements import describe_statement, follow_up_delay, total_added
from tariffs.method.periods import year_label


def announce_claim(claim: Claim, statements: Sequence[Statement]) -> None:
    """Email the total, each year's part, and the years that are still to come."""
    if statements:
        news = [
            f"We have approved your claim, for {total_added(statements)} so far.",
            "\n".join(map(describe_statement, statements)),
            *_about_payment(statements, _accounts_verified([claim])),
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


def announce_years(statements: Sequence[Statement]) -> None:
    """Send an email for each statement of a standing claim."""
    is_verified = _accounts_verified([statement.claim for statement in statements])
    news = [_news_of(statement, is_verified) for statement in statements]
    tell_operators(news, follow_up_delay(statements))


def _news_of(statement: Statement, is_verified: dict[int, bool]) -> News:
    what = "revised statement" if statement.previous else "statement"
    return News(
        statement.claim,
        f"Your {what} for {year_label(statement.year)}",
        [
            describe_statement(statement),
            *_about_payment([statement], is_verified),
            "Sign in for the statement and its working.",
        ],
    )


def _accounts_verified(claims: Collection[Claim]) -> dict[int, bool]:
    """Return whether each operator's bank account is verified, by the id of those that have one."""
    accounts = BankAccount.objects.filter(
        operator__in={claim.network.operator_id for claim in claims}, replaced_at=None
    )
    return {pk: at is not None for pk, at in accounts.values_list("operator", "verified_at")}


def _about_payment(statements: Sequence[Statement], is_verified: dict[int, bool]) -> list[str]:
    added = sum(statement.difference for statement in statements)
    if added < 0:
        return [
            "If we have already paid the difference, we will take it off later payments, or ask "
            "you to repay it."
        ]
    if not added:
        return []
    first = {
        None: "Sign in and give us your bank details, which we will then check. After that, we",
        False: "We will first contact you to check your bank details. After that, we",
        True: "You need do nothing. We",
    }[is_verified.get(statements[0].claim.network.operator_id)]
    return [
        f"{first} usually pay by Bacs within {settings.PAYMENT_DAYS} days, and will email you "
        "when we do."
    ]
