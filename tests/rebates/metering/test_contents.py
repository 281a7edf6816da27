"""Readings are found by what a file holds, and what it says is never dropped or guessed at."""

import io
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from itertools import accumulate, chain

import pytest
import xlsxwriter

from portal.tables.problems import NeedsAnswers, UnreadableFile
from rebates.metering.readers import read, read_all
from rebates.metering.readers.heading_meanings import words
from tests.rebates.metering import layouts
from tests.rebates.metering.layouts import (
    DOCK,
    ENDS,
    LONG_DAY,
    NUMBERED,
    SHOP,
    STARTS,
    SUMMER,
    UK,
    WINTER,
    as_wh,
    half_hours,
    read_one,
    refusal,
    text,
    usage,
    wh_in,
)
from tests.tables import source, workbook

DAYS = (WINTER, WINTER + timedelta(days=1))
USED = [[Decimal((7 * n + 3 * day) % 11 + 20) / 2 for n in range(48)] for day in range(2)]
OTHER = [[kwh + 5 for kwh in day] for day in USED]
TOLD = {"time_basis": "clock", "assume:unit": "kWh", "assume:quantity": "active"}


def expected(values=USED, mpan=SHOP, quantity="AI"):
    starts = (start for day in DAYS for start in half_hours(day, UK))
    return as_wh({(mpan, quantity): dict(zip(starts, chain(*values), strict=True))})


def by_day(*leading, values=USED, after=()):
    return [[*leading, f"{d:%d/%m/%Y}", *own, *after] for d, own in zip(DAYS, values, strict=True)]


def by_half_hour(row, values=USED):
    """`row` is given each half hour's date, its number from 0, and its reading."""
    return [
        row(f"{day:%d/%m/%Y}", n, kwh)
        for day, own in zip(DAYS, values, strict=True)
        for n, kwh in enumerate(own)
    ]


def stamped(headings, row, values=USED):
    return [headings.split(","), *by_half_hour(row, values)]


def across(*leading):
    return [[*leading, STARTS[n], USED[0][n], USED[1][n]] for n in range(48)]


PLAIN = [["MPAN", "Date", *STARTS], *by_day(SHOP)]
RANGES = [f"{start} - {end}" for start, end in zip(STARTS, ENDS, strict=True)]
SAME_READINGS = {
    "no headings, a total last": [[*row, sum(row[2:])] for row in by_day(SHOP)],
    "no headings, a total first": [[*row[:2], sum(row[2:]), *row[2:]] for row in by_day(SHOP)],
    "no headings, flags between": [
        [*row[:3], *(cell for kwh in row[3:] for cell in (kwh, "A"))] for row in by_day(SHOP, "AI")
    ],
    "no headings, under a title": [["Example Wharf"], *by_day(SHOP, "kWh", after=["", ""])],
    "no headings, periods": by_half_hour(lambda d, n, kwh: [SHOP, d, n + 1, kwh, "A"]),
    "headings in Welsh": stamped(
        "Mesurydd,Dyddiad,Amser,Trydan", lambda d, n, k: [SHOP, d, STARTS[n], k]
    ),
    "periods named HH01": stamped(
        "MPAN,Day,Slot,kWh", lambda d, n, k: [SHOP, d, f"HH{n + 1:02}", k]
    ),
    "quantity as the reading": stamped(
        "MPAN,Date,SP,Quantity,UOM", lambda d, n, k: [SHOP, d, n + 1, k, "kWh"]
    ),
    "ranges with spaces": stamped("MPAN,Date,Slot,kWh", lambda d, n, k: [SHOP, d, RANGES[n], k]),
    "ranges with words": stamped(
        "MPAN,Date,Slot,kWh", lambda d, n, k: [SHOP, d, RANGES[n].replace("-", "to"), k]
    ),
    "ranges with no colons": stamped(
        "MPAN,Date,Slot,kWh",
        lambda d, n, k: [SHOP, d, RANGES[n].replace(":", "").replace(" ", ""), k],
    ),
    "ranges to the last minute": stamped(
        "MPAN,Date,Slot,kWh",
        lambda d, n, k: [SHOP, d, f"{STARTS[n]}-{STARTS[n][:3]}{29 + n % 2 * 30}", k],
    ),
    "ranges after the date": stamped(
        "MPAN,When,kWh", lambda d, n, k: [SHOP, f"{d} {STARTS[n]}-{ENDS[n]}", k]
    ),
    "times as fractions": stamped(
        "MPAN,Date,Time,kWh", lambda d, n, k: [SHOP, d, f"{(n + 1) / 48:.6g}", k]
    ),
    "headings as fractions": [
        ["MPAN", "Date", *(f"{n / 48:.9g}" for n in range(1, 49))],
        *by_day(SHOP),
    ],
    "serial timestamps": stamped(
        "MPAN,Start,kWh", lambda d, n, k: [SHOP, f"{44926 + int(d[:2]) + n / 48:.6f}", k]
    ),
    "a row number and a cost": stamped(
        "#,MPAN,Date,Time,Usage,Cost", lambda d, n, k: [n + 1, SHOP, d, STARTS[n], k, k * 3]
    ),
    "a date of download": stamped(
        "Downloaded,MPAN,Date,Time,kWh", lambda d, n, k: ["05/04/2023 09:12", SHOP, d, STARTS[n], k]
    ),
    "metered and with losses": stamped(
        "MPAN,Date,Time,kWh at NBP,kWh at meter", lambda d, n, k: [SHOP, d, STARTS[n], k + 1, k]
    ),
    "a register beside the usage": stamped(
        "MPAN,Date,Time,Register (kWh),kWh", lambda d, n, k: [SHOP, d, STARTS[n], 900 + n * n, k]
    ),
    "the date written once": stamped(
        "MPAN,Date,Time,kWh", lambda d, n, k: [SHOP, "" if n else d, STARTS[n], k]
    ),
    "numbered from 0": [["MPAN", "Date", *(f"hh{n}" for n in range(48))], *PLAIN[1:]],
    "ending at 23:59": [["MPAN", "Date", *ENDS[:-1], "23:59"], *PLAIN[1:]],
    "stamps with no marks": stamped(
        "MPAN,T,kWh", lambda d, n, k: [SHOP, f"202301{d[:2]}{STARTS[n].replace(':', '')}", k]
    ),
    "the time before the date": stamped(
        "MPAN,T,kWh", lambda d, n, k: [SHOP, f"{STARTS[n]} {d}", k]
    ),
    "readings headed like a time": stamped(
        "MPAN,Date,HH,HH Data", lambda d, n, k: [SHOP, d, n + 1, k]
    ),
    "readings with exponents": stamped(
        "MPAN,Date,Time,kWh", lambda d, n, k: [SHOP, d, STARTS[n], f"{float(k):.3E}"]
    ),
    "peak demand beside": stamped(
        "MPAN,Date,Time,kWh,kW", lambda d, n, k: [SHOP, d, STARTS[n], k, 3 * k]
    ),
    "a column for each band": stamped(
        "MPAN,Date,Time,Red kWh,Green kWh",
        lambda d, n, k: [SHOP, d, STARTS[n], *([k, ""] if n % 2 else ["", k])],
    ),
    "a date in a title": [
        ["Run", "05/04/2023"],
        *stamped("SP,kWh,Date,MPAN", lambda d, n, k: [n + 1, k, d, SHOP]),
    ],
    "pairs in a title": [["Site", "Export House", "MPAN", SHOP], *(row[1:] for row in PLAIN)],
    "the MPAN over a row of names": [
        ["MPAN", SHOP, DOCK],
        ["Site", "Shop", "Dock"],
        ["Units", "kWh", "kWh"],
        *by_half_hour(lambda d, n, k: [f"{d} {STARTS[n]}", k, ""]),
    ],
    "numbers above times": [["", "", *range(1, 49)], *PLAIN],
    "times above numbers": [["MPAN", "Date", *STARTS], ["", "", *range(1, 49)], *by_day(SHOP)],
    "a row of units": [PLAIN[0], ["", "dd/mm/yyyy", *["kWh"] * 48], *PLAIN[1:]],
    "water rows": [
        ["Utility", *PLAIN[0]],
        *by_day("Water", "W-17", values=OTHER),
        *by_day("Elec", SHOP),
    ],
    "rows in cubic metres": [
        ["Unit", *PLAIN[0]],
        *by_day("kWh", SHOP),
        *by_day("m3", "12345678", values=OTHER),
    ],
    "rows at the GSP": [
        ["Point", *PLAIN[0]],
        *by_day("GSP", SHOP, values=OTHER),
        *by_day("MSP", SHOP),
    ],
    "rows marked as adjusted": [
        ["Loss adjusted?", *PLAIN[0]],
        *by_day("Y", SHOP, values=OTHER),
        *by_day("N", SHOP),
    ],
    "units in words": stamped(
        "MPAN,Date,Time,Demand in kilowatts", lambda d, n, k: [SHOP, d, STARTS[n], 2 * k]
    ),
    "units in words, in a column": [
        ["Unit", *PLAIN[0]],
        *by_day("Megawatt hours", SHOP, values=[[k / 1000 for k in day] for day in USED]),
    ],
    "rows of pence": [["Unit", *PLAIN[0]], *by_day("kWh", SHOP), *by_day("p", SHOP, values=OTHER)],
    "a capacity in a title": [["Agreed capacity: 150 kVA"], ["Cost centre", "Estates"], *PLAIN],
    "a GSP group": [["GSP", *PLAIN[0]], *by_day("_L", SHOP)],
    "a note that denies losses": [["Readings do not include losses"], *PLAIN],
    "the MPAN in a footer": [*(row[1:] for row in PLAIN), [f"Supply {SHOP}"]],
    "days across, with a total": [[f"MPAN {SHOP}"], ["", *DAYS], *across(), ["Total", 1, 2]],
    "days across, MPANs above": [
        ["MPAN", SHOP, SHOP],
        ["Time", *DAYS],
        ["", "kWh", "kWh"],
        *across(),
    ],
    "days across, an average": [
        ["MPAN", "Time", *DAYS, "Average"],
        *([*row, 1] for row in across(SHOP)),
    ],
}


@pytest.mark.parametrize("name", SAME_READINGS)
def test_the_same_readings_however_they_are_laid_out(name):
    assert wh_in(read_one(text(SAME_READINGS[name]), **TOLD)) == expected()


def test_a_workbooks_times_down_the_side_end_at_24_00():
    times = [*map(time.fromisoformat, STARTS[1:]), timedelta(days=1)]
    rows = [[at, float(one), float(other)] for at, one, other in zip(times, *USED, strict=True)]
    assert wh_in(read_one(workbook(**{SHOP: [["Time", *DAYS], *rows]}), **TOLD)) == expected()


@pytest.mark.parametrize(
    ("heading", "label", "quantity"),
    [
        ("Whatever", "RI", "RI"),
        ("Register", "R-", "RE"),
        ("Units", "kVArh (Lead)", "RE"),
        ("Units", "Import kVArh lead", "RE"),
        ("Data", "Lagging", "RI"),
        ("Flow", "Export", "AE"),
        ("Import/Export", "E", "AE"),
        ("Kind", "Capacitive", "RE"),
        ("Description", "Main meter reactive import (kVArh)", "RI"),
        ("Is export", "TRUE", "AE"),
        ("Channel", "Generation", "AE"),
    ],
)
def test_a_column_of_quantities_is_known_whatever_it_is_called(heading, label, quantity):
    content = text([[heading, *PLAIN[0]], *by_day(label, SHOP)])
    assert wh_in(read_one(content, **TOLD)) == expected(quantity=quantity)


@pytest.mark.parametrize(
    ("first", "second", "quantity"),
    [
        ("Import", "Export", "AE"),
        ("kWh", "kVArh", "RI"),
        ("AI", "RE", "RE"),
        ("Active", "Lag", "RI"),
    ],
)
@pytest.mark.parametrize("as_files", [False, True])
def test_names_tell_sheets_and_files_apart(first, second, quantity, as_files):
    tables = {first: PLAIN, second: [PLAIN[0], *by_day(SHOP, values=OTHER)]}
    files = [source(text(rows), f"jan_{name}.csv") for name, rows in tables.items()]
    contents = read_all(files if as_files else [source(workbook(**tables))], TOLD)
    assert wh_in(*contents) == expected() | expected(OTHER, quantity=quantity)


def test_a_lone_sheet_named_export_may_be_any_data_export():
    [question] = asked(workbook(Export=[["kWh"], *PLAIN]), time_basis="clock")
    assert question.key.startswith("quantity:")


def test_a_sheet_of_costs_is_passed_over_and_one_of_notes_is_heeded():
    book = workbook(
        Notes=[["kVArh is reactive energy"], ["All values are in kW"]],
        Data=[PLAIN[0], *by_day(SHOP, values=[[2 * kwh for kwh in day] for day in USED])],
        Cost=[PLAIN[0], *by_day(SHOP, values=OTHER)],
    )
    assert wh_in(read_one(book, **TOLD)) == expected()


@pytest.mark.parametrize("title", ["Half-hourly cost (£)", "Emissions (kg CO2e)", "Units: kVA"])
def test_kwh_is_not_assumed_under_a_title_of_something_else(title):
    [question] = asked(text([[title], *PLAIN]), **TOLD)
    assert title in question.text
    assert wh_in(read_one(text([[title], *PLAIN]), **TOLD, unit="kWh")) == expected()


def test_a_multiplier_is_not_dropped_without_a_word():
    def warnings(multiplier):
        rows = [["Multiplier", *PLAIN[0]], *by_day(multiplier, SHOP)]
        return " ".join(read_one(text(rows), **TOLD).warnings)

    assert "Column A (Multiplier) was not applied" in warnings(10)
    assert "not applied" not in warnings(1)


def test_a_sheet_never_replaces_another():
    book = workbook(Main=PLAIN, Check=[PLAIN[0], *by_day(SHOP, values=OTHER)])
    with pytest.raises(UnreadableFile, match=r"sheet Check: .* here and in list.csv, sheet Main"):
        read(source(book), TOLD)


def test_energy_with_no_direction_is_import_beside_export():
    rows = stamped("MPAN,Date,Time,kWh,Export kWh", lambda d, n, k: [SHOP, d, STARTS[n], k, k + 5])
    assert [series.quantity for series in read_one(text(rows), **TOLD).series] == ["AI", "AE"]


TWO_METERS = text(
    [["Serial", *PLAIN[0]], *by_day("K1", SHOP), *by_day("K2", SHOP, values=OTHER)],
)


def test_meters_are_added_together_only_when_the_person_says_so():
    both = [[2 * kwh + 5 for kwh in day] for day in USED]
    assert wh_in(read_one(TWO_METERS, **TOLD, column_A="meter")) == expected(both)


def test_a_gap_in_one_of_two_meters_stays_a_gap():
    content = TWO_METERS.replace("14/01/2023,11.5,", "14/01/2023,,")
    assert len(wh_in(read_one(content, **TOLD, column_A="meter"))) == 95


def register(start, resets=False):
    first = list(accumulate(USED[0], initial=start))[1:]
    return [first, list(accumulate(USED[1], initial=0 if resets else first[-1]))[1:]]


REFUSED = {
    "Rows 2 and 4 differ in column A (Serial), with 'K1' and 'K2'": TWO_METERS,
    "differ in column 'Serial'": layouts.df2(usage(WINTER)).replace(SHOP, f"{SHOP}-A")
    + layouts.df2(usage(WINTER, first=7)).replace(SHOP, f"{SHOP}-B"),
    "differ in column D (Version), with '1' and '2'": stamped(
        "MPAN,Date,Time,Version,kWh", lambda d, n, k: [SHOP, d, STARTS[n], 1, k]
    )
    + by_half_hour(lambda d, n, k: [SHOP, d, STARTS[n], 2, k], OTHER),
    "columns D (Shop kWh) and E (Lift kWh)": stamped(
        "MPAN,Date,Time,Shop kWh,Lift kWh", lambda d, n, k: [SHOP, d, STARTS[n], k, k + 1]
    ),
    "in two columns": stamped(
        "MPAN,Date,Time,kWh,Import kWh", lambda d, n, k: [SHOP, d, STARTS[n], k, k + 1]
    ),
    "row 3: Another meter or quantity starts here": [
        *PLAIN[:2],
        ["Reactive import"],
        PLAIN[0],
        PLAIN[2],
    ],
    "keep rising": [PLAIN[0], *by_day(SHOP, values=register(0))],
    "as a meter's register does": [PLAIN[0], *by_day(SHOP, values=register(0, resets=True))],
    "keep rising, as": [PLAIN[0], *by_day(SHOP, values=[range(5000, 5048), range(5048, 5096)])],
    "not the meter's register": [PLAIN[0], *by_day(SHOP, values=register(2_000_000))],
    "D (Cumulative kWh): This is not": stamped(
        "MPAN,Date,Time,Cumulative kWh", lambda d, n, k: [SHOP, d, STARTS[n], k]
    ),
    "without losses": stamped(
        "MPAN,Date,Time,Loss-adjusted kWh", lambda d, n, k: [SHOP, d, STARTS[n], k]
    ),
    "The file says 'All figures include distribution losses'": [
        *PLAIN,
        ["All figures include distribution losses"],
    ],
    "Rows marked 'GSP' include losses": [["At", *PLAIN[0]], *by_day("GSP", SHOP)],
    "headed 'cost'": [["MPAN", "Date", *(f"Cost {label}" for label in STARTS)], *by_day(SHOP)],
    "is not half an hour": stamped(
        "MPAN,Date,Time,kWh", lambda d, n, k: [SHOP, d, f"{n // 2:02}:00-{n // 2 + 1:02}:00", k]
    ),
    "not half-hourly": [["MPAN", "Date", "kWh"], [SHOP, DAYS[0], 240], [SHOP, DAYS[1], 250]],
    "fails its check digit": stamped(
        f"Date,Time,{SHOP},{DOCK[:-1]}1", lambda d, n, k: [d, STARTS[n], k, k]
    ),
    "row 2: 13 January 2023 has more than 48 readings": [PLAIN[0], *by_day(SHOP, after=[1, 2])],
    "Export the electricity": [["Utility", "Gas"], *PLAIN],
    "'10 kWh' is not a number": stamped(
        f"Time,{SHOP},{DOCK}", lambda d, n, k: [f"{d} {STARTS[n]}", f"{k} kWh", k]
    ),
    **{
        f"D ({heading}): This is not": stamped(
            f"MPAN,Date,Time,{heading}", lambda d, n, k: [SHOP, d, STARTS[n], k]
        )
        for heading in ("kWh (000s)", "kWh x10", "Energy (GWh)", "Energy (MJ)")
    },
    "'£10' is money": [PLAIN[0], *by_day(SHOP, values=[[f"£{k}" for k in d] for d in USED])],
    "Export UK clock time or UTC": [["MPAN", "Date (CET)", *STARTS], *PLAIN[1:]],
    "row 5: Another meter": [
        ["MPAN", SHOP],
        PLAIN[0][1:],
        *by_day(),
        ["MPAN", DOCK],
        PLAIN[0][1:],
        *by_day(),
    ],
    "MHHS": '[{"CommonBlock": {}}]',
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_would_give_another_figure_is_refused_with_its_cause(cause):
    content = REFUSED[cause]
    assert cause in refusal(content if isinstance(content, str) else text(content), **TOLD)


def test_the_long_day_may_run_on_in_a_workbook():
    rows = [
        [SHOP, day, *map(float, own)] for _, _, day, own in layouts.days_of(usage(LONG_DAY), UK)
    ]
    assert wh_in(read_one(workbook(Data=[PLAIN[0], *rows]), **TOLD)) == as_wh(usage(LONG_DAY))


@pytest.mark.parametrize(
    ("heading", "whole", "part"),
    [("Completeness", "100%", "47.9%"), ("Data quality %", 1, 0), ("Missing periods", 0, 48)],
)
def test_zeros_in_an_incomplete_row_are_gaps(heading, whole, part):
    rows = [[heading, *PLAIN[0]], [whole, *PLAIN[1]], [part, *PLAIN[2][:2], *[0] * 48]]
    assert len(wh_in(read_one(text(rows), **TOLD))) == 48


def asked(content, **answers):
    with pytest.raises(NeedsAnswers) as unsaid:
        read_one(content, **answers)
    return unsaid.value.questions


def test_dates_of_collection_are_a_question_asked_with_the_file_in_view():
    content = text(PLAIN).replace("Date", "Retrieved on")
    [question] = asked(content, **TOLD)
    assert [column.role for column in question.view.columns[:3]] == ["mpan", "date", "Half hours"]
    assert question.view.columns[1].cells == ("Retrieved on", "13/01/2023", "14/01/2023")
    earlier = read_one(content, **TOLD, **{question.key: "before"})
    assert earlier.period.first == date(2023, 1, 12)


def test_two_columns_of_bare_numbers_are_a_question():
    content = text(stamped("MPAN,Date,Time,X,Y", lambda d, n, k: [SHOP, d, STARTS[n], k + 1, k]))
    [question] = asked(content, **TOLD)
    assert question.choices == (("D", "Column D (X)"), ("E", "Column E (Y)"))
    assert wh_in(read_one(content, **TOLD, **{question.key: "E"})) == expected()


IN_KW = layouts.daily_utc(usage(SUMMER, zone=UTC), [f"kW {label}" for label in STARTS])


@pytest.mark.parametrize(
    "answer",
    [
        {"time_basis": "clock"},
        {"labels": "end"},
        {"unit": "Wh"},
        {"quantity": "RI"},
        {"mpan": DOCK},
    ],
    ids=str,
)
def test_an_answer_that_the_file_contradicts_gets_a_warning(answer):
    read = read_one(IN_KW, **answer)
    assert wh_in(read) == wh_in(read_one(IN_KW))
    [value] = answer.values()
    assert any(f"You gave '{value}', but the file shows" in warning for warning in read.overruled)


def test_fifty_columns_are_in_utc_only_if_that_is_said_of_the_file_itself():
    content, data = layouts.daily(usage(SUMMER), NUMBERED), usage(SUMMER, zone=UTC)
    assert "You gave 'utc'" in read_one(content, time_basis="utc").overruled[0]
    assert wh_in(read_one(content, **{"time_basis:readings.csv": "utc"})) == as_wh(data)


def test_n3rgy_that_runs_from_midnight_to_23_30_is_a_question():
    content = text(
        stamped("timestamp (UTC),energyConsumption (kWh)", lambda d, n, k: [f"{d} {STARTS[n]}", k])
    )
    [question] = asked(content, mpan=SHOP)
    first = min(wh_in(read_one(content, mpan=SHOP, **{question.key: "start"})))
    assert first[2] == datetime(2023, 1, 13, tzinfo=UTC)


def test_the_time_basis_is_asked_for_only_if_some_day_has_summer_time():
    told = {"unit": "kWh", "quantity": "AI"}
    assert wh_in(read_one(text(PLAIN), **told)) == expected()
    [question] = asked(text(PLAIN).replace("14/01", "26/03"), **told)
    assert question.key.startswith("time_basis:")


def test_a_reading_that_is_merged_over_two_days_is_not_counted_twice():
    content = io.BytesIO()
    with xlsxwriter.Workbook(content, {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(PLAIN):
            sheet.write_row(number, 0, row)
        sheet.merge_range("C2:C3", 10, book.add_format())
    assert "row 3: A reading here is merged" in refusal(content.getvalue(), **TOLD)


def imports(heading="kWh", title="Report", values=USED):
    rows = stamped(
        f"MPAN,MQ,Date,Time,{heading}", lambda d, n, k: [SHOP, "AI", d, STARTS[n], k], values
    )
    return text([[title], *rows])


@pytest.mark.parametrize(
    "content",
    [imports("Demand"), imports("Average power"), imports("Value", "Total site demand (kW)")],
    ids=range(3),
)
def test_import_is_not_taken_for_kwh_where_the_file_hints_at_another_unit(content):
    with pytest.raises(NeedsAnswers, match="unit"):
        read_one(content)


@pytest.mark.parametrize(("heading", "a_kwh"), [("ValueWh", 1000), ("kWAvg", 2)])
def test_a_unit_is_found_in_words_that_are_run_together(heading, a_kwh):
    in_its_unit = [[a_kwh * kwh for kwh in day] for day in USED]
    assert wh_in(read_one(imports(heading, values=in_its_unit))) == expected()


@pytest.mark.parametrize("heading", ["DATETIME UTC", "INTERVAL END", "TOTAL VAT"])
def test_capitals_that_are_run_together_are_parted(heading):
    assert words(heading.replace(" ", "")) == heading.lower()


@pytest.mark.parametrize("label", ["Re-active import", "React. import", "kVARhLag"])
def test_reactive_is_known_however_it_is_spelt(label):
    content = text([["MPAN", "Type", "Date", *STARTS], *by_day(SHOP, label)])
    assert wh_in(read_one(content)) == expected(quantity="RI")


@pytest.mark.parametrize(
    "heading",
    [
        "kWh incl LLF",
        "Grossed up kWh",
        "Apparent energy",
        "Value (€)",
        "Previous year kWh",
        "Adjusted consumption",
    ],
)
def test_figures_other_than_the_metered_kwh_are_refused(heading):
    assert "not the electricity used" in refusal(imports(heading))


@pytest.mark.parametrize(("label", "quantity"), [("Q1 kvarh", "RI"), ("kVArh Q4", "RE")])
def test_a_quadrant_gives_reactive_energy_its_direction(label, quantity):
    content = text([["MPAN", "Type", "Date", *STARTS], *by_day(SHOP, label)])
    assert wh_in(read_one(content)) == expected(quantity=quantity)


def test_a_title_may_say_yes_or_no_to_losses():
    assert "without losses" in refusal(imports(title="Losses: Yes"))
    assert wh_in(read_one(imports(title="Losses: No"))) == expected()


def test_a_note_may_say_that_times_mark_ends():
    assert "at the end" in read_one(imports(title="Times are period ending")).time_basis
    assert "at the start" in read_one(imports(title="Period ending 31 January")).time_basis


@pytest.mark.parametrize("note", ["HH data - UTC", "Times are GMT. Daylight saving is ignored"])
def test_a_note_that_casts_doubt_on_the_time_basis_given_brings_a_warning(note):
    assert note in read_one(imports(title=note), time_basis="clock").warnings[0]


def test_a_register_that_rises_only_by_day_is_refused():
    rising = [list(accumulate((20 <= n < 28 for n in range(48)), initial=k))[1:] for k in (30, 38)]
    assert "register" in refusal(imports(values=rising))


def test_energy_with_no_direction_does_not_replace_import_without_a_word():
    other = text([["MPAN", "Unit", "Date", *STARTS], *by_day(SHOP, "kWh", values=OTHER)])
    _, later = read_all([source(imports(), "a.csv"), source(other, "b.csv")])
    assert "replace" in later.warnings[0]
