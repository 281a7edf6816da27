import csv
import io
from datetime import UTC, datetime
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.core.management import call_command
from python_calamine import CalamineWorkbook

from portal.areas import AREAS
from portal.models import Role
from rebates.payments import report_files
from rebates.payments.report import Amounts, Basis, Grouping, annual_report, report_for
from rebates.review import decisions
from tariffs.reference import load_estimates, load_reference
from tests import build, pay
from tests.build import HOME_REBATE
from tests.reading import pdf_words

pytestmark = pytest.mark.usefixtures("db", "quick_remittances")


def homes(**counts):
    return Amounts(**{column: count * HOME_REBATE for column, count in counts.items()})


def report(year=2022, basis=Basis.EARNED):
    return annual_report(year=year, areas=AREAS, basis=basis)


def printed(*arguments):
    output = io.StringIO()
    call_command("payment_report", *arguments, stdout=output)
    return list(csv.DictReader(io.StringIO(output.getvalue())))


@pytest.fixture
def landlord(db):
    """Paid for 3 homes that became 2, due for 4 more, and waiting for a decision on 5."""
    operator = build.operator(name="A Landlord Ltd")
    claim = pay.payable_claim(homes=3, run_by=operator)
    pay.paid_run()
    pay.correct(claim, homes=2)
    pay.payable_claim(homes=4, run_by=operator)
    build.submitted_claim(run_by=operator, supplies=build.homes(5))
    return operator


def test_each_column_by_year_earned(landlord, reviewer):
    decisions.reject_claim(claim=build.submitted_claim(), reviewer=reviewer, reason="A meter")

    [group] = report().by(Grouping.OPERATOR)

    assert group.amounts == homes(calculated=11, approved=7, adjusted=-1, paid=3, outstanding=3)
    assert report().revenue_correction == 6 * HOME_REBATE
    assert report(2023).rows == []


def test_only_the_year_earned_is_to_be_carried_into_the_revenue_correction(landlord):
    def summary(year, basis):
        workbook = report_files.report_file(report(year, basis), "xlsx").content
        return str(
            CalamineWorkbook.from_filelike(io.BytesIO(workbook)).get_sheet_by_index(0).to_python()
        )

    assert "To carry into the revenue correction: £254.64" in summary(2022, Basis.EARNED)
    assert "Net cash paid in the year: £127.32" in summary(2026, Basis.PAID)
    assert "revenue correction" not in summary(2026, Basis.PAID)


def test_operators_of_the_same_name_are_kept_apart():
    for count in (1, 2):
        pay.payable_claim(homes=count, run_by=build.operator(name="Twin Ltd"))

    totals = [group.amounts.rebate for group in report().by(Grouping.OPERATOR)]

    assert totals == [HOME_REBATE, 2 * HOME_REBATE]


def test_a_return_in_a_later_year_leaves_the_earlier_year_paid_as_it_was(clock):
    pay.payable_claim(homes=2)
    clock.move_to(datetime(2027, 3, 31, 22, 30, tzinfo=UTC))
    payment = pay.paid_run().payments.get()
    clock.move_to(datetime(2027, 3, 31, 23, 30, tzinfo=UTC))  # 1 April in British Summer Time.
    pay.send_back(payment)
    pay.payable_claim(homes=1)

    assert report(2026, Basis.PAID).total == homes(calculated=2, approved=2, paid=2)
    assert report(2027, Basis.PAID).total == homes(
        calculated=3, approved=-2, paid=-2, outstanding=3
    )
    pay.paid_run()
    assert report(2027, Basis.PAID).total == homes(calculated=3, approved=1, paid=1)
    assert report(2022).total.paid == 3 * HOME_REBATE


def test_a_report_covers_only_the_persons_areas():
    pay.payable_claim()
    pay.payable_claim(area=18)
    auditor = build.staff(Role.AUDITOR, areas=[22])

    assert report_for(auditor, year=2022).total.rebate == HOME_REBATE
    with pytest.raises(PermissionDenied):
        report_for(auditor, year=2022, area=18)


def test_the_commands_rebate_column_adds_up_to_the_total(landlord):
    def total(*arguments):
        return sum(Decimal(row["rebate"]) for row in printed(*arguments))

    assert total("--year", "2022/23") == 6 * HOME_REBATE
    assert total("--year", "2026", "--basis", "paid") == 3 * HOME_REBATE
    assert printed("--year", "2022", "--dno", "18") == []


def test_the_workbook_and_the_shortened_pdf_keep_the_total(landlord, monkeypatch):
    monkeypatch.setattr(report_files, "MAX_IN_PDF", 1)

    workbook = report_files.report_file(report(), "xlsx").content
    pdf = report_files.report_file(report(), "pdf").content

    sheets = CalamineWorkbook.from_filelike(io.BytesIO(workbook))
    _, *networks = sheets.get_sheet_by_name("By network").to_python()
    assert sorted(row[7] for row in networks) == [0, 84.88, 169.76]
    sheet = sheets.get_sheet_by_name("By operator")
    expected = ["A Landlord Ltd", 466.84, 297.08, -42.44, 254.64, 127.32, 127.32, "no"]
    assert sheet.to_python()[1] == expected
    text = pdf_words(pdf)
    assert "A Landlord Ltd £466.84 £297.08 -£42.44 £254.64 £127.32 £127.32" in text
    assert "The other 2 £297.08 £127.32 -£42.44 £84.88" in text


def test_estimates_are_labelled(settings):
    settings.DEMO = True
    load_reference(22)
    load_estimates(22, up_to_year=2023)
    pay.payable_claim()

    assert [printed("--year", year)[0]["illustrative"] for year in ("2022", "2023")] == [
        "no",
        "yes",
    ]


@pytest.mark.parametrize(("basis", "queries"), [(Basis.EARNED, 3), (Basis.PAID, 5)])
def test_the_number_of_queries_is_fixed(landlord, django_assert_num_queries, basis, queries):
    with django_assert_num_queries(queries):
        report(2026 if basis == Basis.PAID else 2022, basis).by(Grouping.NETWORK)
