"""Posting to the ledger: approved statements, and the steps that settle a debt."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from django.db.models import QuerySet, Sum
from django.utils import timezone

from portal import audit
from portal.models import User
from rebates.claims.models import Statement
from rebates.payments import notices
from rebates.payments.balances import balances, exact
from rebates.payments.models import LedgerEntry, Recovery
from tariffs import labels
from tariffs.method.rounding import NIL

# An amount, and an earlier entry whose operator, network and year it shares.
Part = tuple[LedgerEntry, Decimal]
COPIED = ("operator_id", "network_id", "area", "boundary", "year", labels.COLUMN)


def post_statement(statement: Statement) -> LedgerEntry:
    """Add the difference between a statement and the one that it replaces."""
    return post_statements([statement])[0]


def post_statements(statements: Sequence[Statement]) -> list[LedgerEntry]:
    """Post several at once, and reverse any write-off that a higher rebate makes needless."""
    entries = LedgerEntry.objects.bulk_create(map(_entry_for, statements))
    raised = {
        (each.claim.network_id, each.year): each for each in statements if each.difference > 0
    }
    lowered = LedgerEntry.objects.filter(network__in={pk for pk, _ in raised}, amount__lt=0)
    found = set(lowered.values_list("operator", "network", "year"))
    for _, network_id, year in sorted(found):  # Operators are locked in order of id.
        if statement := raised.get((network_id, year)):
            network = statement.claim.network
            network.operator.lock()
            reverse_needless_write_offs(
                network.ledger.filter(year=year),
                actor=statement.approved_by,
                reason=f"Statement {statement} raised the rebate again",
                today=timezone.localdate(statement.approved_at),
            )
    return entries


def _entry_for(statement: Statement) -> LedgerEntry:
    network = statement.claim.network
    return LedgerEntry(
        statement=statement,
        kind=LedgerEntry.Kind.REBATE if _is_new_rebate(statement) else LedgerEntry.Kind.ADJUSTMENT,
        amount=statement.difference,
        operator_id=network.operator_id,
        network=network,
        area=network.area,
        boundary=network.boundary,
        year=statement.year,
        **labels.inherited(statement.calculation),
        posted_at=statement.approved_at,
    )


def _is_new_rebate(statement: Statement) -> bool:
    """Whether it is a year's first statement, or adds money for a further quarter or month."""
    if statement.previous is None:
        return True
    earlier, now = statement.previous.calculation.through_date, statement.calculation.through_date
    if statement.difference < 0 or not (earlier and now and earlier < now):
        return False
    # Periods go on ending after a network has closed, but they bring it no more days.
    lines = statement.calculation.working.lines
    return any(spell.period.last > earlier for line in lines for spell in line.spells)


def post_recovery(recovery: Recovery, parts: Sequence[Part]) -> None:
    """Save `recovery`, with an entry for each part. The caller holds the operator's lock.

    A demand moves no money, so its entries are nil and record what they ask for.
    """
    labels.inherit(recovery, *(entry for entry, _ in parts))
    recovery.save()
    is_demand = recovery.kind == Recovery.Kind.DEMAND
    LedgerEntry.objects.bulk_create(
        LedgerEntry(
            recovery=recovery,
            kind=recovery.kind,
            amount=NIL if is_demand else amount,
            demanded=amount if is_demand else NIL,
            posted_at=recovery.recorded_at,
            **{field: getattr(like, field) for field in COPIED},
        )
        for like, amount in parts
    )


def unreversed(recovery: Recovery) -> list[Part]:
    """Return what still stands of a receipt or a write-off, in each network and year."""
    entries = LedgerEntry.objects.filter(recovery__in=[recovery, *recovery.reversals.all()])
    sums = entries.order_by().values_list("network", "year").annotate(Sum("amount"))
    like = {(entry.network_id, entry.year): entry for entry in recovery.entries.all()}
    return [(like[network, year], exact(left)) for network, year, left in sums if exact(left)]


def post_reversal(
    recovery: Recovery, parts: Sequence[Part], *, actor: User, reason: str, today: date
) -> Recovery:
    """Undo `parts` of a receipt or a write-off, log it and tell the operator."""
    reversal = Recovery(
        operator=recovery.operator,
        kind=recovery.kind,
        net=-sum(amount for _, amount in parts),
        vat=-recovery.vat,  # Only a receipt has VAT, and it is reversed whole.
        effective_date=today,
        note=reason,
        reverses=recovery,
        recorded_by=actor,
    )
    post_recovery(reversal, [(like, -amount) for like, amount in parts])
    summary = f"Reversed {labels.labelled(-reversal.total, reversal)} of {recovery}: {reason}"
    audit.record(
        recovery.operator, "debt.reversed", summary, actor=actor, **reversal.logged_details
    )
    notices.tell_of_reversal(reversal)
    return reversal


def reverse_needless_write_offs(
    entries: QuerySet[LedgerEntry], *, actor: User, reason: str, today: date
) -> None:
    """Reverse write-offs among one operator's `entries` as far as their years are now in credit.

    Otherwise an overpayment that was written off, and then proved right or came back from the
    bank, would be paid a second time. The caller holds the operator's lock.
    """
    write_offs = Recovery.objects.filter(
        pk__in=entries.values("recovery"), kind=Recovery.Kind.WRITE_OFF, reverses=None
    )
    for write_off in write_offs.order_by("-pk"):
        due = {key: balance.due for key, balance in balances(entries, "network", "year").items()}
        parts = [
            (like, min(amount, credit))
            for like, amount in unreversed(write_off)
            if (credit := due.get((like.network_id, like.year)))
        ]
        if parts:
            post_reversal(write_off, parts, actor=actor, reason=reason, today=today)
