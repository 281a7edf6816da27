"""The annual report as CSV, XLSX and PDF."""

from typing import NamedTuple

from django.utils import timezone

from portal import audit
from portal.files import CSV, PDF, XLSX
from portal.models import User
from portal.pdf import render_pdf
from portal.tables.writer import Table, Value, to_csv_file, to_xlsx
from rebates.payments.report import (
    COLUMNS,
    RECOVERY_COLUMNS,
    Amounts,
    AnnualReport,
    Basis,
    Group,
    Grouping,
    total_of,
)
from tariffs import labels
from tariffs.method.periods import long_date, year_label

FORMATS = {"csv": CSV, "xlsx": XLSX, "pdf": PDF}
AMOUNT_HEADINGS = (*map(str.capitalize, COLUMNS), labels.HEADING.capitalize())
# WeasyPrint is slow on long tables, so the PDF gives only the largest of each.
MAX_IN_PDF = 30


class ReportFile(NamedTuple):
    name: str
    content: bytes
    content_type: str


class Section(NamedTuple):
    grouping: Grouping
    groups: list[Group]
    is_cut_short: bool


def take_report_file(*, report: AnnualReport, ending: str, user: User) -> ReportFile:
    """Return the report as a file, and log the download."""
    file = report_file(report, ending)
    audit.record(user, "report.downloaded", f"Downloaded {file.name}", actor=user)
    return file


def report_file(report: AnnualReport, ending: str) -> ReportFile:
    """Write the report in the format that `ending` names, which is one of `FORMATS`."""
    if ending == "csv":
        content = to_csv_file(detail_table(report))
    else:
        content = _workbook(report) if ending == "xlsx" else _pdf(report)
    where = f"-area-{report.areas[0]}" if len(report.areas) == 1 else ""
    name = f"payment-report-{report.year}-{report.basis}{where}.{ending}"
    return ReportFile(name, content, FORMATS[ending])


def detail_table(report: AnnualReport) -> Table:
    """Return a row for each network and year earned, with no totals, so any column sums."""
    headings = ("year", "dno", "operator_id", "operator", "network_id", "network", "boundary")
    rows = [
        [
            year_label(row.year),
            row.area,
            row.operator_id,
            row.operator,
            row.network_id,
            row.network,
            row.boundary,
            *_cells(row.amounts, with_recoveries=True),
        ]
        for row in report.rows
    ]
    return Table(report.title, (*headings, *COLUMNS, labels.HEADING, *RECOVERY_COLUMNS), rows)


def groupings(report: AnnualReport) -> list[Grouping]:
    """Return the report's groupings, from the shortest table to the longest."""
    years = [Grouping.YEAR] if report.basis == Basis.PAID else []
    return [Grouping.AREA, Grouping.BOUNDARY, *years, Grouping.OPERATOR, Grouping.NETWORK]


def _cells(amounts: Amounts, with_recoveries: bool) -> list[Value]:
    recoveries = amounts.recoveries if with_recoveries else []
    return [*amounts.figures, labels.cell(amounts), *recoveries]


def _headings(report: AnnualReport) -> list[str]:
    return [*AMOUNT_HEADINGS, *(("Received back", "Written off") if report.has_recoveries else ())]


def _workbook(report: AnnualReport) -> bytes:
    headings, with_recoveries = _headings(report), report.has_recoveries
    notes = (
        report.title,
        f"{report.scope}. Produced on {long_date(timezone.localdate())}.",
        f"{report.headline}: {labels.labelled(report.total.rebate, report.total)}",
        report.headline_note,
        *report.notes,
    )
    total = ["Total", *_cells(report.total, with_recoveries)]
    tables = [Table("Summary", ["Figures", *headings], [total], notes)]
    for grouping in groupings(report)[:-1]:
        rows = [
            [group.label, *_cells(group.amounts, with_recoveries)] for group in report.by(grouping)
        ]
        title = f"By {grouping.label.lower()}"
        tables.append(Table(title, [grouping.label, *headings], [*rows, total]))
    return to_xlsx(*tables, _network_sheet(report))


def _network_sheet(report: AnnualReport) -> Table:
    about = {
        row.network_id: (row.network, row.operator, row.area, row.boundary) for row in report.rows
    }
    rows = [
        [*about[group.id], *_cells(group.amounts, report.has_recoveries)]
        for group in report.by(Grouping.NETWORK)
    ]
    headings = ("Network", "Operator", "Licence area", "Boundary", *_headings(report))
    return Table("By network", headings, rows)


def _pdf(report: AnnualReport) -> bytes:
    context = {
        "report": report,
        "columns": COLUMNS,
        "sections": [_section(report, grouping) for grouping in groupings(report)],
        "most": MAX_IN_PDF,
    }
    return render_pdf("payments/report_pdf.html", context)


def _section(report: AnnualReport, grouping: Grouping) -> Section:
    groups = report.by(grouping)
    if len(groups) <= MAX_IN_PDF + 1:
        return Section(grouping, groups, False)
    groups.sort(key=lambda group: group.amounts.rebate, reverse=True)
    rest = groups[MAX_IN_PDF:]
    others = Group(f"The other {len(rest):,}", 0, total_of(group.amounts for group in rest))
    return Section(grouping, [*groups[:MAX_IN_PDF], others], True)
