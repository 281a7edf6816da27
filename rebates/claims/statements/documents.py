"""A statement's PDF and spreadsheet, which are written once and never again."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.db import transaction

from portal.files import PDF, XLSX, store_file
from portal.pdf import render_pdf
from rebates.claims.models import Calculation, Statement, StatementDocuments
from rebates.claims.operator_view import as_operator_sees
from rebates.claims.statements.explanation import day_runs, explain_customer, explain_tariff
from rebates.claims.statements.spreadsheet import calculation_workbook
from rebates.networks.supplies import labels_of
from tariffs.method.working import MpanRebate, Note, Status

# WeasyPrint needs 30 seconds for 5,000 rows, so the PDF summarises and the spreadsheet lists.
MAX_CUSTOMERS_IN_PDF = 12
MAX_LABELS_IN_PDF = 150
# Where there are too many Site Specific customers to show them all, a few serve as examples.
EXAMPLE_CUSTOMERS = 3


def issue_documents(*, statement_id: int) -> None:
    """Write and store a statement's PDF and spreadsheet, unless it already has them."""
    statement = Statement.objects.select_related("calculation__detail", "claim__network").get(
        pk=statement_id
    )
    issued = StatementDocuments.objects.filter(statement=statement)
    if issued.exists():
        return
    calculation = as_operator_sees(statement.calculation)
    pdf = render_pdf("statements/statement.html", _context(statement, calculation))
    workbook = calculation_workbook(calculation, f"Statement {statement}")
    with transaction.atomic():
        statement.claim.lock()
        if not issued.exists():
            StatementDocuments.objects.create(
                statement=statement,
                pdf=store_file(f"{statement}.pdf", pdf, PDF),
                spreadsheet=store_file(f"{statement}.xlsx", workbook, XLSX),
            )


def _context(statement: Statement, calculation: Calculation) -> dict[str, Any]:
    working, labels = calculation.working, labels_of(statement.claim.network)
    site_specific = [line for line in working.lines if line.priced]
    are_too_many = len(site_specific) > MAX_CUSTOMERS_IN_PDF
    shown = site_specific[:EXAMPLE_CUSTOMERS] if are_too_many else site_specific
    held = working.with_status(Status.HELD)
    noted = {note: sum(note in line.notes for line in working.lines) for note in Note}
    return {
        "statement": statement,
        "calculation": calculation,
        "day_runs": day_runs(calculation),
        "totals": working.by_tariff(),
        "tariffs": [explain_tariff(tariff) for tariff in working.tariffs],
        "labelled": _labelled(working.lines, labels),
        "customers": [
            (labels.get(line.mpan), line, explain_customer(line, working)) for line in shown
        ],
        "more_customers": len(site_specific) - len(shown),
        "held": [(labels.get(line.mpan), line) for line in held[:MAX_CUSTOMERS_IN_PDF]],
        "more_held": max(0, len(held) - MAX_CUSTOMERS_IN_PDF),
        "notes": [(note, count) for note, count in noted.items() if count],
    }


def _labelled(
    lines: Sequence[MpanRebate], labels: Mapping[str, str]
) -> list[tuple[str, MpanRebate]]:
    """Pair each line with its label, in the list's order. None if unlabelled or too many."""
    if not labels or len(lines) > MAX_LABELS_IN_PDF:
        return []
    places = {mpan: place for place, mpan in enumerate(labels)}
    ordered = sorted(lines, key=lambda line: places.get(line.mpan, len(places)))
    return [(labels.get(line.mpan, ""), line) for line in ordered]
