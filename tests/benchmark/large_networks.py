"""One large network: its calculation, its approval and its statement."""

import io
from decimal import Decimal
from statistics import median

from django.utils import timezone
from pypdf import PdfReader
from python_calamine import CalamineWorkbook

from portal.models import Role
from rebates.claims.annual import confirm_year
from rebates.claims.calculation.recalculation import calculate_claims
from rebates.claims.statements.documents import issue_documents
from rebates.review.approval import approve_year
from tests.benchmark import invented
from tests.benchmark.arithmetic import YEAR
from tests.benchmark.table import check, say, timed

REPEATS = 3


def growth(results):
    sizes = results.sized(2000), results.sized(20_000)
    say(f"Calculating networks of {sizes[0]:,} and {sizes[1]:,} MPANs")
    claims = [[invented.one_claim(size) for size in sizes] for _ in range(REPEATS)]
    invented.analyse()
    _calculate(invented.one_claim(100))  # Warms the caches, which would flatter the ratio.
    times = [[_calculate(claim) for claim in pair] for pair in claims]
    small, large = map(median, zip(*times, strict=True))
    results.add(
        f"Calculate one network of {sizes[1]:,} MPANs",
        large,
        f"{large / small:.1f} times as long as a tenth",
        "10 times at most",
        large <= 10 * small,
    )


def _calculate(claim):
    seconds, _ = timed(calculate_claims, claim_ids=[claim.pk], year=YEAR)
    check("A large network's rebate", claim.years.get().current.total, claim.expected)
    return seconds


def statement(results):
    mpans = results.sized(5000)
    say(f"Writing statements for {mpans:,} MPANs")
    claims = [invented.one_claim(mpans) for _ in range(1 + REPEATS)]
    invented.analyse()
    reviewer = invented.staff(Role.REVIEWER)
    seconds = median([_issue(claim, reviewer) for claim in claims][1:])
    work = f"A statement for {mpans:,} MPANs"
    results.add_in_seconds(work, seconds, "", "2 s", lambda slowness: seconds <= 2 * slowness)


def _issue(claim, reviewer):
    _calculate(claim)
    mpans, row = len(claim.network.listed), claim.years.get()
    confirm_year(claim_year=row, user=claim.network.operator.owner)
    issued = approve_year(
        claim_year=row,
        approver=reviewer,
        agreed_by=invented.staff(Role.REVIEWER),
        seen=row.current_id,
        today=timezone.localdate(),
    )
    writing, _ = timed(issue_documents, statement_id=issued.pk)
    with issued.documents.pdf.content.open() as pdf:
        first_page = PdfReader(pdf).pages[0].extract_text()
    check("The total's presence in the PDF", f"£{claim.expected:,}" in first_page, True)
    with issued.documents.spreadsheet.content.open() as file:
        workbook = CalamineWorkbook.from_filelike(io.BytesIO(file.read()))
    headings, *rows = workbook.get_sheet_by_name("MPANs").to_python()[3:]
    rebates = [Decimal(str(row[headings.index("Rebate (£)")])) for row in rows]
    check("The spreadsheet's rows", len(rebates), mpans)
    check("The spreadsheet's total", sum(rebates), claim.expected)
    return writing
