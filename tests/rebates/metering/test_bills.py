from datetime import date
from decimal import Decimal

import pytest

from portal.tables.problems import UnreadableFile
from tariffs.method.periods import Period
from tariffs.method.supplies import Bill
from tests.rebates.metering.layouts import SHOP, read_one
from tests.tables import workbook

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
    with pytest.raises(UnreadableFile) as refusal:
        read_one(content)
    assert message in str(refusal.value)
