import csv
import gzip
import io
from collections import defaultdict
from datetime import UTC, datetime
from decimal import Decimal
from functools import cache, partial

import pytest
from django.core.management import CommandError, call_command

from rebates.demo import SAMPLES
from rebates.metering.models import UsageFile
from tariffs.reference import load_estimates, load_reference
from tests.rebates.metering import layouts
from tests.rebates.metering.layouts import SHOP, SUMMER, UK, usage

PORT = SAMPLES / "port"
ONE_DAY_LIST = (
    f"MPAN,Tariff,From,To,Capacity (kVA)\n{SHOP},LV Site Specific Band 1,1/7/22,1/7/22,90\n"
)


@pytest.fixture
def calculate(db, tmp_path):
    """Arguments of more than one line are written to files."""

    def run(*arguments, dno=22, boundary="HV", requested="2026-12-21", mpans=PORT / "mpans.csv"):
        load_reference(int(dno))
        given = ["--dno", dno, "--boundary", boundary, "--requested", requested, "--mpans", mpans]
        given = list(map(str, (*given, *arguments)))
        for index, argument in enumerate(given):
            if "\n" in argument:
                path = tmp_path / f"file{index}.csv"
                path.write_text(argument)
                given[index] = str(path)
        out, run.notes = io.StringIO(), io.StringIO()
        call_command("calculate", *given, stdout=out, stderr=run.notes)
        assert out.getvalue().startswith("year,mpan,days,billed,charge,rebate,status,reason\n")
        return list(csv.DictReader(io.StringIO(out.getvalue())))

    return run


def total(rows):
    return sum(Decimal(row["rebate"] or 0) for row in rows)


@cache
def port_readings():
    """With the zeros that fill out the first and last UTC day of each meter."""
    text = gzip.decompress((PORT / "readings-by-day.csv.gz").read_bytes()).decode()
    data = defaultdict(dict)
    for mpan, quantity, day, *values in csv.reader(text.splitlines()[1:]):
        starts = layouts.half_hours(datetime.strptime(day, "%d/%m/%Y").date(), UK)  # noqa: DTZ007
        data[mpan, quantity].update(zip(starts, values, strict=False))
    for key, readings in data.items():
        ends = (layouts.half_hours(end(readings).date(), UTC) for end in (min, max))
        data[key] = dict(sorted(({s: "0.0" for day in ends for s in day} | readings).items()))
    return data


@pytest.mark.parametrize(
    ("sample", "requested", "readings", "rebate"),
    [
        ("flats", "2026-12-21", None, "1131.12"),
        ("flats", "2027-09-15", None, "622.29"),
        ("port", "2026-12-21", "readings-D0036.txt.gz", "8003.41"),
        ("port", "2026-12-21", "readings-by-day.csv.gz", "8003.41"),
        ("port", "2028-09-15", "readings-D0036.txt.gz", "4988.55"),
        ("port", "2028-09-15", "readings-by-day.csv.gz", "4988.55"),
    ],
)
def test_every_row_of_the_samples(calculate, sample, requested, readings, rebate):
    with (SAMPLES / sample / "expected.csv").open() as file:
        expected = [row for row in csv.DictReader(file) if row["requested"] == requested]
    rows = calculate(
        *("--year", "2022/23", *(("--readings", PORT / readings) if readings else ())),
        **{name: expected[0][name] for name in ("dno", "boundary", "requested")},
        mpans=SAMPLES / sample / "mpans.csv",
    )
    columns = ("mpan", "days", "billed", "charge", "rebate")
    assert [[r[c] for c in columns] for r in rows] == [[r[c] for c in columns] for r in expected]
    assert {row["status"] for row in rows} == {"calculated"}
    assert total(rows) == Decimal(rebate)
    assert not UsageFile.objects.exists()


@pytest.mark.parametrize(
    ("write", "options"),
    [
        pytest.param(partial(layouts.flow, name="D0275"), [], id="D0275"),
        pytest.param(partial(layouts.flow, name="D0379"), [], id="D0379"),
        pytest.param(layouts.daily_utc, [], id="start labels"),
        pytest.param(partial(layouts.daily_utc, labels=layouts.ENDS), [], id="end labels"),
        pytest.param(layouts.stark_portal, ["--time-basis", "UTC"], id="Stark portal"),
        pytest.param(layouts.edf, [], id="EDF"),
        pytest.param(layouts.df2, [], id="DF2"),
        pytest.param(layouts.chellow, [], id="Chellow"),
    ],
)
def test_the_port_in_every_layout_that_can_carry_it(calculate, write, options):
    assert total(calculate("--readings", write(port_readings()), *options)) == Decimal("8003.41")


@pytest.mark.parametrize("write", [layouts.octopus, layouts.n3rgy])
def test_the_port_with_a_single_channel_layout_for_its_meter_with_no_reactive(calculate, write):
    key = "2299990005048", "AI"
    others = {other: own for other, own in port_readings().items() if other != key}
    files = ["--readings", layouts.daily(others), "--readings", write({key: port_readings()[key]})]
    assert total(calculate(*files, "--mpan", key[0])) == Decimal("8003.41")


def test_years_without_values_wait_and_customers_without_readings_are_held(calculate):
    rows = calculate()
    assert {(row["year"], row["status"]) for row in rows} == {
        ("2022", "calculated"),
        ("2022", "held"),
        *((year, "waiting") for year in ("2023", "2024", "2025")),
    }
    assert all(row["reason"] and not row["rebate"] for row in rows if row["status"] != "calculated")


def test_a_year_is_listed_once_it_has_ended_or_when_asked_for(calculate):
    assert calculate(requested="2023-03-31") == []
    assert {row["year"] for row in calculate(requested="2023-04-01")} == {"2022"}
    row = calculate("--year", "2022", requested="2023-03-31")[0]
    assert (row["status"], row["reason"][:24]) == ("waiting", "This year has not ended.")
    assert calculate("--year", "2021") == []


def test_the_nation_can_be_corrected(calculate):
    # Five years before 15 September 2027 leaves 198 days of 2022/23; six leave them all.
    assert calculate("--scottish", requested="2027-09-15")[0]["days"] == "198"
    flats = {"dno": 18, "requested": "2027-09-15", "mpans": SAMPLES / "flats/mpans.csv"}
    assert calculate("--no-scottish", **flats)[0]["days"] == "365"


def test_illustrative_figures_say_so(calculate, settings):
    settings.DEMO = True
    load_reference(22)
    load_estimates(22, up_to_year=2023)
    assert "illustrative" in calculate("--year", "2023")[0]["reason"]
    assert "illustrative" not in calculate("--year", "2022")[0]["reason"]


@pytest.mark.parametrize(("year", "rebate"), [(2023, "45.20"), (2024, "58.63"), (2025, "59.46")])
def test_a_year_with_no_values_is_estimated_only_if_asked(calculate, year, rebate):
    home = f"MPAN,Tariff\n{SHOP},Domestic Aggregated\n"
    [waiting] = calculate("--year", year, mpans=home)
    [estimated] = calculate("--year", year, "--estimate", mpans=home)
    assert (waiting["status"], waiting["rebate"]) == ("waiting", "")
    assert (estimated["status"], estimated["rebate"]) == ("estimated", rebate)


def test_a_bare_list_is_held(calculate):
    assert calculate("--year", 2022, mpans=f"{SHOP}\n")[0]["status"] == "held"


def test_a_column_can_be_named_where_two_could_be_the_date(calculate):
    plain = layouts.daily(usage(SUMMER))
    content = plain.replace(",Date,", ",One,Other,").replace(",01/07", ",09/07/2022,01/07")
    with pytest.raises(CommandError, match=r"Column D \(Other\)\? Give --column LETTER=date"):
        calculate("--readings", content, mpans=ONE_DAY_LIST)
    named = calculate("--readings", content, "--column", "d=date", mpans=ONE_DAY_LIST)
    assert named == calculate("--readings", plain, mpans=ONE_DAY_LIST)


def test_the_later_argument_wins_unless_creation_times_say_otherwise(calculate):
    def billed(*files):
        return calculate("--readings", *files, mpans=ONE_DAY_LIST)[0]["billed"]

    low, high = usage(SUMMER), usage(SUMMER, first=300)
    on_high = billed(layouts.daily(high))
    assert billed(layouts.daily(low), layouts.daily(high)) == on_high
    assert billed(layouts.daily(high), layouts.daily(low)) != on_high
    assert billed(layouts.flow(high), layouts.flow(low, created="20220702000000")) == on_high


def test_a_billing_extract_is_authoritative(calculate):
    extract = f"MPAN,From,To,Red,Amber,Green,Amount\n{SHOP},1/7/22,1/7/22,10,20,30,77.70\n"
    assert calculate("--bills", extract, mpans=ONE_DAY_LIST)[0]["billed"] == "77.70"


def test_a_registration_extract_and_a_default_tariff_fill_in_a_list(calculate):
    # METHOD's worked example: a Domestic Aggregated customer earns £42.44 in a whole year.
    bare = {"mpans": f"{SHOP}\n", "requested": "2023-04-01"}
    assert total(calculate("--tariff", "domestic aggregated", **bare)) == Decimal("42.44")
    extract = f"MPAN,Tariff\n{SHOP},Domestic Aggregated\n"
    rows = calculate("--tariff", "Non-Domestic Aggregated Band 1", "--extract", extract, **bare)
    assert total(rows) == Decimal("42.44")


def test_an_llfc_on_two_tariffs_needs_an_option(calculate):
    listed = f"MPAN,LLFC,To\n{SHOP},581,1/4/22\n"
    with pytest.raises(CommandError, match="Give --llfc '581=TARIFF', with ") as refusal:
        calculate(mpans=listed)
    tariff = str(refusal.value).rpartition(" or ")[2].rstrip(".")
    [row] = calculate("--llfc", f"581={tariff}", mpans=listed)
    assert "LLFC" not in row["reason"]


def test_an_answer_can_be_for_one_file_and_an_assumed_unit_is_reported(calculate):
    content = layouts.daily(usage(SUMMER)).replace("Measurement Quantity,", "").replace("AI,", "")
    as_kwh = calculate("--readings", content, mpans=ONE_DAY_LIST)[0]["billed"]
    assert "does not give its unit. It was read as kWh" in calculate.notes.getvalue()
    as_kw = calculate("--readings", content, "--unit", "file9.csv=kW", mpans=ONE_DAY_LIST)
    assert Decimal(as_kw[0]["billed"]) < Decimal(as_kwh)


@pytest.mark.parametrize(
    ("arguments", "options", "message"),
    [
        (["--readings", layouts.stamped(usage(SUMMER))], {}, "Give --time-basis clock|utc."),
        (["--readings", layouts.octopus(usage(SUMMER))], {}, "Give --mpan MPAN."),
        (["--column", "C=colour"], {}, "--column takes a letter"),
        (["--time-basis", "summer"], {}, "takes clock or utc"),
        (["--unit", "other.csv=kW"], {}, "not one of the files"),
        (["--readings", "nowhere.csv"], {}, "cannot be opened"),
        (["--readings", "Dear customer\n"], {}, "cannot find half-hourly readings"),
        ([], {"requested": "2026-02-30"}, "is not a date"),
        ([], {"dno": 12}, "licence area"),
        ([], {"boundary": "LV"}, "cannot be behind"),
        ([], {"mpans": ONE_DAY_LIST + f"{SHOP},LV Site Specific Band 2,1/7/22,,90\n"}, "row 3"),
    ],
    ids=range(11),
)
def test_bad_or_ambiguous_input_stops_with_the_remedy(calculate, arguments, options, message):
    with pytest.raises(CommandError) as refusal:
        calculate(*arguments, **options)
    assert message in str(refusal.value)


def test_an_answer_can_name_the_extract(calculate, tmp_path):
    extract = tmp_path / "extract.csv"
    extract.write_text(f'MPAN,Capacity (kVA)\n{SHOP},"1,234"\n')
    run = partial(calculate, "--extract", extract, mpans=ONE_DAY_LIST)

    with pytest.raises(CommandError, match="--decimal-mark"):
        run()
    assert [row["mpan"] for row in run("--decimal-mark", "extract.csv=point")] == [SHOP]
