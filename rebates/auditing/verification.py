"""Checking that each approved rebate is what its stored inputs give, and what the ledger holds."""

from collections import Counter
from collections.abc import Iterator

from portal.formatting import pounds
from portal.hashing import sha256_of
from rebates.claims.calculation.replay import replay
from rebates.claims.models import Claim, Statement
from rebates.claims.paid_days import days_covered
from rebates.payments.models import LedgerEntry
from tariffs.labels import is_estimate
from tariffs.method.periods import year_label
from tariffs.method.working import YearRebate
from tariffs.models import ValueSet


def value_set_faults() -> Iterator[str]:
    for value_set in ValueSet.objects.exclude(published_at=None).iterator(chunk_size=20):
        if not value_set.is_intact():
            yield f"Values {value_set}: they no longer match their SHA-256."


def claim_faults(claim: Claim, ways_checked: Counter[str] | None = None) -> Iterator[str]:
    """Describe each fault in a claim's statements, and count in `ways_checked` how each was."""
    statements = list(
        claim.statements.select_related("calculation__detail", "previous__calculation", "entry")
    )
    latest = {statement.year: statement for statement in statements}
    for statement in statements:
        try:
            again = replay(statement.calculation)
            if ways_checked is not None:
                ways_checked[again.how] += 1
            faults = [*_replay_faults(statement, again.working), *_ledger_faults(statement)]
            if statement is latest[statement.year]:
                faults += _paid_days_faults(statement)
        except Exception as error:  # Damaged data fails in many ways; the rest is still checked.
            faults = [f"its stored record cannot be replayed ({error!r})."]
        yield from (f"Statement {statement}: {fault}" for fault in faults)
    for row in claim.years.all():
        own = [statement for statement in statements if statement.year == row.year]
        chain = [None, *(statement.pk for statement in own)]
        if row.statement_id != chain[-1] or [s.previous_id for s in own] != chain[:-1]:
            yield f"{claim}, {year_label(row.year)}: its statements do not follow one another."


def _paid_days_faults(statement: Statement) -> Iterator[str]:
    spans = statement.claim.paid_spans.filter(year=statement.year)
    recorded = {(span.mpan, span.period) for span in spans}
    for mpan, period in sorted(recorded ^ set(days_covered(statement.calculation.working))):
        yield f"the days recorded as paid for MPAN {mpan} differ from it for {period}."


def _replay_faults(statement: Statement, replayed: YearRebate) -> Iterator[str]:
    calculation = statement.calculation
    if sha256_of(calculation.detail.inputs) != calculation.fingerprint:
        yield "its inputs no longer match their SHA-256."
    if calculation.value_set_id != calculation.inputs.value_set_id:
        yield "it names values other than those that it was calculated with."
    if replayed.total != calculation.total:
        yield f"it says {pounds(calculation.total)}, but its inputs give {pounds(replayed.total)}."
    stored = {line.mpan: line for line in calculation.working.lines}
    again = {line.mpan: line for line in replayed.lines}
    for mpan in sorted(stored.keys() | again.keys()):
        was, now = (
            (line.rebate, line.billed, line.charge, line.spells) if line else None
            for line in (stored.get(mpan), again.get(mpan))
        )
        if was != now:
            yield f"its figures for MPAN {mpan} are not those that its inputs give."


def _ledger_faults(statement: Statement) -> Iterator[str]:
    try:
        entry = statement.entry
    except LedgerEntry.DoesNotExist:
        yield "it has no ledger entry."
        return
    if entry.amount != statement.difference:
        yield f"the ledger holds {pounds(entry.amount)}, not {pounds(statement.difference)}."
    network = statement.claim.network
    posted = (entry.operator_id, entry.network_id, entry.area, entry.year, is_estimate(entry))
    flag = is_estimate(statement.calculation)
    if posted != (network.operator_id, network.pk, network.area, statement.year, flag):
        yield "its ledger entry is for another operator, network, area or year."
