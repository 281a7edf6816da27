from datetime import date
from decimal import Decimal
from itertools import count

import pytest

from portal.tables.problems import NeedsAnswers, UnreadableFile
from rebates.metering.readers import read_all, recognition
from tariffs.method.periods import Period
from tariffs.method.supplies import Bill
from tests.rebates.metering.layouts import SHOP, read_one, refusal
from tests.tables import source, workbook

HEADINGS = "MPAN,From,To,Red kWh,Amber kWh,Green kWh,Amount billed (£)\n"
ROW = f"{SHOP},01/04/2022,30/04/2022,10.5,200,3000,1234.56\n"
APRIL = Period(date(2022, 4, 1), date(2022, 4, 30))
BILL = Bill(SHOP, APRIL, Decimal("10.5"), Decimal(200), Decimal(3000), Decimal("1234.56"))


@pytest.mark.parametrize(
    "content",
    [
        HEADINGS + ROW,
        f"DUoS billed\n\n{HEADINGS}{ROW}{HEADINGS}{ROW}Total,,,21,400,6000,2469.12\n",
        (HEADINGS + ROW.replace("1234.56", '"£1,234.56"')).encode("cp1252"),
        (HEADINGS + ROW).replace(",", ";").replace(".", ","),
        *(
            f"amount,green,amber,red,period,mpan\n1234.56,3000,200,10.5,{period},{SHOP}\n"
            for period in ("April 2022", "Apr-22", "04/2022", "2022-04", "1/4/22 to 30/4/22")
        ),
        workbook(
            Bills=[
                HEADINGS.split(","),
                [int(SHOP), APRIL.first, APRIL.last, 10.5, 200, 3000, 1234.56],
            ]
        ),
    ],
    ids=range(10),
)
def test_an_extract_reads_the_same_however_it_is_written(content):
    assert read_one(content).bills == (BILL,)


def test_a_period_may_be_a_charging_year_and_an_amount_a_credit():
    [bill] = read_one(f"MPAN,Period,Red,Amber,Green,Billed\n{SHOP},2022/23,1,2,3,-9.50\n").bills
    assert (bill.period, bill.pounds) == (Period(date(2022, 4, 1), date(2023, 3, 31)), -9.5)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (HEADINGS + ROW.replace("10.5", ""), "row 2, column D (Red kWh): This is blank"),
        (HEADINGS + ROW.replace("10.5", "-1"), "row 2, column D (Red kWh): '-1' is negative"),
        (HEADINGS + ROW.replace("1234.56", "1,234.56"), "row 2: This row has more cells"),
        (HEADINGS + ROW.replace("30/04", "30/03"), "row 2, column C (To): This period ends before"),
        (
            HEADINGS + ROW + ROW.replace("01/04", "30/04"),
            "billed for 30 April 2022 here and in row 2",
        ),
        (HEADINGS.replace("(£)", "(p)") + ROW, "needs a column for each of: Amount billed (£)"),
        (HEADINGS, "no bills"),
    ],
    ids=range(7),
)
def test_a_fault_is_refused_by_row_and_column(content, message):
    with pytest.raises(UnreadableFile) as refused:
        read_one(content)
    assert message in str(refused.value)


KEY, KWH = f"{SHOP},01/04/2022,30/04/2022", "10.5,200,3000"
START = "MPAN,From,To,Red kWh,Amber kWh,Green kWh"
BARE = "MPAN,From,To,Red,Amber,Green,Amount\n"
WRONG, REVERSED = f"{KEY},9,9,9,50.00\n", f"{KEY},-9,-9,-9,-50.00\n"
SAME_BILL = {
    "billed beside due": f"{START},Amount due,Total billed\n{KEY},{KWH},3000.00,1234.56\n",
    "a column of debits and credits": (
        f"{START},Amount,D/C\n{KEY},9,9,9,50.00,D\n{KEY},9,9,9,50.00,C\n{KEY},{KWH},1234.56,D\n"
    ),
    "total first": f"{START},Total (£),VAT,Subtotal (£)\n{KEY},{KWH},1481.47,246.91,1234.56\n",
    "gross and VAT alone": f"{START},VAT (£),Amount billed\n{KEY},{KWH},246.91,1481.47\n",
    "net and VAT alone": f"{START},Amount billed,VAT (£)\n{KEY},{KWH},1234.56,246.91\n",
    "with and without": f"{START},Amount inc VAT,Amount exc. VAT\n{KEY},{KWH},1481.47,1234.56\n",
    "bands in pounds too": f"{START},Red (£),Amber charge,Fixed charge (£),Total DUoS (£)\n"
    f"{KEY},{KWH},1,2,3,1234.56\n",
    "MWh": f"{START.replace('kWh', '(MWh)')},Amount\n{KEY},0.0105,0.2,3,1234.56\n",
    "groups above": ",,,kWh,,,£,,,\nMPAN,From,To,Red,Amber,Green,Red,Amber,Green,Total\n"
    f"{KEY},{KWH},1,2,3,1234.56\n",
    "bands below": f"MPAN,From,To,Usage (kWh),,,Amount\n,,,Red,Amber,Green,\n{ROW}",
    "bands above": f"MPAN,From,To,Red,,Amber,,Green,,Amount\n,,,£,kWh,£,kWh,£,kWh,£\n"
    f"{KEY},1,10.5,2,200,3,3000,1234.56\n",
    "by contents": f"Invoice date,Supply,Opens,Closes,Red,Amber,Green,Net\n05/05/2022,{ROW}",
    "a footer": f"{HEADINGS}{ROW}Printed by the billing team\n",
    "cancelled and billed again": HEADINGS + WRONG + REVERSED + ROW,
    "in any order": HEADINGS + ROW + REVERSED + WRONG,
    "billed again the same": f"{HEADINGS}{ROW}{KEY},-10.5,-200,-3000,(1234.56)\n{ROW}",
    "only the money reversed": f"{HEADINGS}{WRONG}{KEY},9,9,9,50.00 CR\n{ROW}",
    "billed again for other days": HEADINGS + (WRONG + REVERSED).replace("30/", "20/") + ROW,
    "marked as void": f"Status,{HEADINGS}Void,{WRONG}Live,{ROW}",
    "a void export bill": f"Status,{HEADINGS}Void,{KEY.replace('04', '05')},9,9,9,-5\n,{ROW}",
    "marked and reversed": f"Status,{HEADINGS}Cancelled,{WRONG}Reversal,{REVERSED}Live,{ROW}",
    "a column of yes and no": f"Cancelled?,{HEADINGS}Y,{WRONG}N,{ROW}",
    "an empty unit": f"Occupier,{HEADINGS}Void,{ROW}",
    "a total in kWh": f"MPAN,From,To,Red,Amber,Green,Total,Net\n{KEY},{KWH},3210.5,1234.56\n",
    "MWh in a title": f"Units in MWh\n{BARE}{KEY},0.0105,0.2,3,1234.56\n",
    "a column of units": f"Unit,Currency,{BARE}kWh,GBP,{ROW}",
    "a note on rates": f"Rates are in pence\n{HEADINGS}{ROW}",
    "debits and credits": f"Dr/Cr,{HEADINGS}DR,{WRONG}CR,{WRONG}DR,{ROW}",
    "drafts": f"Status,{HEADINGS}Draft,{WRONG}Draft,{ROW}Issued,{ROW}",
    "an end that is left out": HEADINGS.replace("To", "To (exclusive)")
    + ROW.replace("30/04", "01/05"),
    "a credit note": f"Kind,{HEADINGS}Invoice,{WRONG}Credit note,{WRONG}Invoice,{ROW}",
}


@pytest.mark.parametrize("name", SAME_BILL)
def test_the_net_bill_without_vat_is_found(name):
    assert read_one(SAME_BILL[name]).bills == (BILL,)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (HEADINGS.replace(" kWh", " charge") + ROW, "Red kWh, Amber kWh, Green kWh"),
        (f"MPAN,From,To,Red,Amber,Green,Amount\n,,,£,£,£,£\n{ROW}", "Red kWh"),
        (f"MPAN,From,To,Red,Amber,Green,Amount\n{KEY},£1,£2,£3,£9\n", "Red kWh"),
        (f"{START},Total incl. VAT\n{ROW}", "without VAT"),
        (f"Amounts include VAT\n{HEADINGS}{ROW}", "without VAT"),
        (f"{HEADINGS}{ROW}Amounts include VAT\n", "without VAT"),
        (f"{HEADINGS}{ROW}Amounts include VAT\n{ROW}", "row 3: This says that there is VAT"),
        (f"All amounts in pence\n{BARE}{ROW}", "says 'All amounts in pence'"),
        (f"{BARE}{ROW}Figures are in thousands\n", "says 'Figures are in thousands'"),
        (f"Units: Wh\n{BARE}{ROW}", "says 'Units: Wh'"),
        (f"Unit,{BARE}MWh,{ROW}", "row 2, column A (Unit): This row is marked 'MWh'"),
        (f"Unit,{BARE}kVArh,{ROW}", "marked 'kVArh'"),
        (f"Currency,{BARE}GBp,{ROW}", "marked 'GBp'"),
        (f"VAT included,{BARE}Yes,{ROW}", "marked 'VAT included'"),
        (HEADINGS.replace("£", "€") + ROW, "Amount billed"),
        *((HEADINGS.replace("kWh", u) + ROW, "Red kWh") for u in ("GWh", "%", "('000 kWh)")),
        (workbook(**{"Inc VAT": [BARE.split(","), ROW.split(",")]}), "without VAT"),
        (f"MPAN,From,To,Red,Amber,Green,Total\n{KEY},1,2,3.5,6.5\n", "Amount billed"),
        (f"{START},Admin charge (£)\n{ROW}", "Amount billed"),
        (f"{START},Amount (£000)\n{ROW}", "Amount billed"),
        (HEADINGS + WRONG + ROW, "neither is cancelled"),
        (HEADINGS + WRONG + REVERSED, "a bill was cancelled"),
        (HEADINGS + REVERSED, "cancels no bill in this file"),
    ],
    ids=count(),
)
def test_what_would_give_another_figure_is_refused(content, cause):
    assert cause in refusal(content)


def test_an_amount_beside_a_rate_of_vat_brings_a_warning():
    assert "taken as being without VAT" in read_one(f"VAT rate,{BARE}20%,{ROW}").warnings[0]
    assert not read_one(f"VAT rate,{BARE.replace('Amount', 'Net')}20%,{ROW}").warnings


def test_two_amounts_that_differ_are_a_question():
    content = f"{START},Amount (£),Total (£)\n{KEY},{KWH},1234.56,1481.47\n"
    with pytest.raises(NeedsAnswers) as unsaid:
        read_one(content)
    [question] = unsaid.value.questions
    assert read_one(content, **{question.key: "G"}).bills == (BILL,)


def test_a_credit_that_matches_no_bill_is_a_question():
    content = HEADINGS + REVERSED + ROW
    with pytest.raises(NeedsAnswers, match="is a credit that matches no bill"):
        read_one(content)
    assert read_one(content, credits="cancel").bills == (BILL,)
    [reduced] = read_one(content, credits="reduce").bills
    assert (reduced.red_kwh, reduced.pounds) == (Decimal("1.5"), Decimal("1184.56"))


def test_a_credit_with_no_usage_and_no_bill_brings_a_warning():
    alone = read_one(f"{HEADINGS}{KEY},0,0,0,-20.00\n")
    export = read_one(f"{HEADINGS}{KEY},{KWH},-20.00\n")

    assert "Periods with a credit and no kWh: 1." in str(alone.warnings)
    assert not export.warnings


def test_an_unreadable_bill_is_named_before_any_question_about_its_reversal():
    mistyped = REVERSED.replace("-", "").replace(",9,", ",about 9,")
    assert "row 2, column D" in refusal(HEADINGS + mistyped + REVERSED + ROW)


def test_usage_may_carry_its_unit():
    assert read_one(HEADINGS + ROW.replace(",200,", ",200 kWh,")).bills == (BILL,)
    assert "'200 MWh' is not a number" in refusal(HEADINGS + ROW.replace(",200,", ",200 MWh,"))


def test_too_many_bills_are_refused_before_any_is_read(monkeypatch):
    monkeypatch.setattr(recognition, "MAX_BILLS", 2)
    assert read_one(f"{HEADINGS}{ROW}\n{ROW}").bills == (BILL,)
    assert (
        refusal(f"{HEADINGS}{ROW}{ROW}nonsense,1")
        == "readings.csv: This has more than 2 bills. Split it."
    )


@pytest.mark.parametrize("headings", ["Subtotal,Amount payable", "Total charges,Amount due"])
def test_no_heading_for_an_amount_wins_for_its_wording_alone(headings):
    with pytest.raises(NeedsAnswers):
        read_one(f"{START},{headings}\n{KEY},{KWH},1234.56,1481.47\n")


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        *((f"Total,{vat}", "1481.47,246.91") for vat in ("V.A.T.", "VATAmount", "Sales tax")),
        ("AmountExVAT,AmountIncVAT", "1234.56,1481.47"),
        ("Amount (not inc VAT),Contract start", "1234.56,01/01/2020"),
    ],
)
def test_vat_is_known_however_it_is_spelt(headings, cells):
    assert read_one(f"{START},{headings}\n{KEY},{KWH},{cells}\n").bills == (BILL,)


def test_a_rate_of_vat_is_not_taken_off_as_pounds():
    assert "Amount billed" in refusal(f"{START},Gross (£),VAT %\n{KEY},{KWH},144,20\n")


@pytest.mark.parametrize(
    ("heading", "live", "marked"),
    [("Status", "Live", "Cancelled - rebilled"), ("IsCancelled", "N", "Y"), ("Void", "0", "1")],
)
def test_a_mark_that_may_cancel_a_bill_brings_a_warning(heading, live, marked):
    content = f"{START},Amount,{heading}\n{KEY},{KWH},1234.56,"
    assert not read_one(f"{content}{live}\n").warnings
    assert heading in read_one(f"{content}{marked}\n").warnings[0]


def test_a_month_of_usage_wins_over_its_year():
    content = f"MPAN,Year,Usage month,Red,Amber,Green,Amount\n{SHOP},2022/23,Apr-22,{KWH},1234.56\n"
    assert read_one(content).bills == (BILL,)


def test_a_bill_that_replaces_one_in_another_file_brings_a_warning():
    rows = (ROW, ROW, ROW.replace("1234.56", "5"))
    files = read_all(source(HEADINGS + row, f"{n}.csv") for n, row in enumerate(rows))
    assert [len(data.warnings) for data in files] == [0, 0, 1]


@pytest.mark.parametrize("end", ["01/05/2022", "01/05/2022 00:00", "01/04/2023"])
def test_an_end_that_may_be_the_next_periods_start_brings_a_warning(end):
    row = ROW.replace("30/04/2022", end)
    assert "To (exclusive)" in read_one(HEADINGS + row).warnings[0]
    assert not read_one(HEADINGS.replace("To", "To (exclusive)") + row).warnings
