from dataclasses import replace
from datetime import date
from decimal import Decimal
from itertools import pairwise

import pytest
from django.conf import settings
from django.utils import timezone
from hypothesis import given

from portal.tables.problems import NeedsAnswers, UnreadableFile
from portal.tables.writer import to_csv_file, to_xlsx
from rebates.demo import SAMPLES
from rebates.networks.describing import as_table
from rebates.networks.lists import read_extract, read_list, reading
from rebates.networks.mpans import invented_mpan, parse_mpan
from tariffs.method.catalogue import Boundary
from tariffs.method.periods import Period
from tariffs.method.supplies import Supply, by_mpan
from tariffs.models import ValueSet
from tariffs.reference import load_reference
from tests import build
from tests.tables import mangled, source, workbook

A, B, C = (invented_mpan(22, serial) for serial in (1, 2, 3))
HOME, LV_SITE = "Domestic Aggregated", "LV Site Specific Band 1"
EXAMPLES = settings.BASE_DIR / "static/examples"
PORT = (SAMPLES / "port/mpans.csv").read_bytes()


@pytest.fixture
def values(db):
    """In the South West, LLFC 010 is Domestic Aggregated, and 551 is on two tariffs."""
    load_reference(22)
    return ValueSet.objects.current(22, 2022).values


def read(content, boundary=Boundary.HV, area=22, **answers):
    return read_list(source(content), area=area, boundary=boundary, answers=answers)


def problems(content, **options):
    with pytest.raises(UnreadableFile) as refusal:
        read(content, **options)
    return [str(problem).removeprefix("list.csv, ") for problem in refusal.value.problems]


def question(content, **answers):
    with pytest.raises(NeedsAnswers) as asked:
        read(content, **answers)
    [only] = asked.value.questions
    return only


@pytest.mark.parametrize(("name", "area"), [("port", 22), ("flats", 18)])
def test_the_samples_read_without_a_warning(name, area):
    found = read((SAMPLES / name / "mpans.csv").read_bytes(), area=area)
    assert (found.supplies, found.warnings) == (build.sample_supplies(name), [])


def test_an_untidy_list_reads_as_a_clean_one():
    text = (
        f"Harbour MPANs\n\nUnit;MIC (kVA);End date;duos tariff;Start Date;Supply number\n"
        f"Shed 1;60,5 kVA;ongoing;lv site specific band 1;1 Jun 19;{A}\n;;;;;\nTotal;60,5\n"
    )
    found = read(text)
    since = Period(date(2019, 6, 1), date.max)
    assert found.supplies == [Supply(A, since, LV_SITE, capacity_kva=Decimal("60.5"))]
    assert "row 6: We left out this row" in str(found.warnings[0])
    assert found.supplies[0].label == "Shed 1"


@pytest.mark.parametrize(
    "text",
    [
        f"{A}\n{B}",
        f"{A}, {B}",
        f"{A} {B}",
        f"Our meters\n{A}\n\n{B}\n",
        f"Flat 1\t{A}\nFlat 2\t{B}",
        f"Flat,Meter ref\n1,{A}\n2,{B}",
    ],
)
def test_bare_mpans_need_no_tariff_and_take_one_that_is_chosen(text):
    assert read(text).supplies == [Supply(A), Supply(B)]
    assert read(text, tariff=HOME).supplies == [Supply(A, tariff=HOME), Supply(B, tariff=HOME)]


@pytest.mark.parametrize(
    "text",
    [
        f"{A}\t{HOME}",
        f"MPAN,Charged as\n{A},{HOME}",
        f"MPAN,Tariff,Capacity\n,,(kVA)\n{A},{HOME},n/a",
    ],
)
def test_a_tariffs_name_is_found_whatever_its_heading(text):
    assert read(text).supplies == [Supply(A, tariff=HOME)]


def test_the_chosen_tariff_leaves_named_rows_alone():
    found = read(f"MPAN,Tariff\n{A},{LV_SITE}\n{B},", tariff=HOME)
    assert [supply.tariff for supply in found.supplies] == [LV_SITE, HOME]


def test_only_tariffs_that_the_boundary_can_host_are_offered(db):
    with pytest.raises(NeedsAnswers) as asked:
        read_list(source(f"MPAN,LLFC\n{A},ZZ9"), area=22, boundary=Boundary.LV, ask_if_unknown=True)
    offered = dict(asked.value.questions[0].choices)
    assert HOME in offered
    assert not [name for name in offered if name.startswith(("HV", "LV Sub"))]


@pytest.mark.parametrize(
    "text", [f"{A},{HOME},01/06/2019", f"MPAN,Tariff,Capacity\n{A},{LV_SITE},60,5"]
)
def test_a_date_or_number_with_no_heading_is_not_guessed_at(text):
    assert "has no heading" in problems(text)[0]


def test_dates_under_a_heading_that_we_do_not_know_are_a_question():
    text = f"MPAN,Tariff,Went live\n{A},{HOME},01/09/2022"
    key = question(text).key
    assert read(text, **{key: "first"}).supplies[0].period.first == date(2022, 9, 1)
    assert read(text, **{key: "ignore"}).supplies == [Supply(A, tariff=HOME)]


def test_every_problem_is_reported_at_once_by_row_and_column():
    found = problems(
        "MPAN,Tariff,From,To,Capacity\n"
        f"2.29999E+12,{HOME},31/02/2022,,\n"
        f"{invented_mpan(18, 1)},{HOME},,,\n"
        f"{A},HV Site Specific Band 1,,,500\n"
        f"{B},LV Site Specific,,,-5\n"
        f"{C},{HOME},02/06/2022,01/06/2022,\n"
        f",{HOME},,,\n",
        boundary=Boundary.LV,
    )
    expected = [
        ("row 2, column A (MPAN)", "lost digits"),
        ("row 2, column C (From)", "not a date"),
        ("row 3, column A (MPAN)", "South Scotland"),
        ("row 4, column B (Tariff)", "cannot be behind"),
        ("row 5, column B (Tariff)", "residual band"),
        ("row 5, column E (Capacity)", "cannot be an agreed capacity"),
        ("row 6, column D (To)", "before the first"),
        ("row 7, column A (MPAN)", "missing"),
    ]
    for problem, (place, cause) in zip(found, expected, strict=True):
        assert problem.startswith(place)
        assert cause in problem


def test_an_exact_repeat_counts_once_with_a_warning():
    found = read(f"MPAN,Tariff\n{A},{HOME}\nMPAN,Tariff\n{A},domestic aggregated\n")
    assert found.supplies == [Supply(A, tariff=HOME)]
    assert "row 4, column A (MPAN): This repeats row 2" in str(found.warnings[0])


def test_an_overlap_of_one_day_is_refused_with_the_date_to_use():
    [found] = problems(f"MPAN,Tariff,From,To\n{A},{HOME},,01/12/2022\n{A},{LV_SITE},01/12/2022,")
    assert "overlap with row 2" in found
    assert "30 November 2022" in found


def test_two_columns_with_one_heading_are_refused():
    assert "same heading" in problems(f"MPAN,To,To\n{A},,01/01/2023")[0]


def test_a_last_row_that_was_cut_short_is_pointed_out():
    found = read(f"MPAN,Tariff,From,To\n{A},{HOME},01/06/2019,\n{B},{HOME},01/06/20")
    assert "row 3: This last row is short" in str(found.warnings[0])


@pytest.mark.parametrize("text", ["MPAN,Tariff\n", "Name,Rent\nShed,500\n"])
def test_a_file_with_no_mpans_is_never_an_empty_list(text):
    assert "no MPANs" in problems(text)[0]


def test_a_list_beyond_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(reading, "MAX_MPANS", 2)
    assert "up to 2 MPANs" in problems(f"{A}\n{B}\n{C}")[0]


@pytest.mark.parametrize(
    "text", [f"S 01 801 010 {A}", f"MPAN,LLFC\n{A},10", f"MPAN,Tariff\n{A},010"]
)
def test_an_llfc_is_left_for_each_years_schedule_to_resolve(values, text):
    assert read(text).supplies == [Supply(A, llfc="010")]


def test_an_llfc_on_two_tariffs_is_a_question(values):
    text = f"MPAN,LLFC\n{A},551"
    first, second = dict(question(text).choices)
    assert {first, second} == set(values.tariffs_for_llfc("551"))
    assert question(text, **{"llfc:551": HOME}).key == "llfc:551"
    assert read(text, **{"llfc:551": second}).supplies[0].tariff == second


def test_an_answer_does_not_override_a_year_whose_schedule_is_plain(values):
    chosen = values.tariffs_for_llfc("551")[0]
    only_home = {HOME: replace(values.tariffs[HOME], llfcs=("551",))}
    later = ValueSet(version=1, published_at=timezone.now())
    later.set_values(replace(values, year=2023, tariffs=only_home))
    later.save()
    found = by_mpan(read(f"MPAN,LLFC\n{A},551", **{"llfc:551": chosen}).supplies)[A]
    assert [(supply.tariff, supply.period.last) for supply in found] == [
        (chosen, date(2023, 3, 31)),
        ("", date(2024, 3, 31)),
        (chosen, date.max),
    ]


def test_an_unknown_llfc_is_reported_or_asked_about(values):
    text = f"MPAN,LLFC\n{A},ZZ9"
    assert "LLFC ZZ9 is in no schedule" in read(text).warnings[0].message
    assert read(text, **{"llfc:ZZ9": HOME}).supplies[0].tariff == HOME
    with pytest.raises(NeedsAnswers, match="ZZ9"):
        read_list(source(text), area=22, boundary=Boundary.HV, ask_if_unknown=True)


def test_an_llfc_that_the_boundary_cannot_host_is_refused(values):
    llfc = values.tariffs["HV Site Specific Band 2"].llfcs[0]
    assert "cannot be behind" in problems(f"MPAN,LLFC\n{A},{llfc}", boundary=Boundary.LV)[0]


def test_a_name_wins_over_an_llfc_that_disagrees_with_a_warning(values):
    found = read(f"MPAN,LLFC,Tariff,kVA\n{A},010,{LV_SITE},60")
    assert found.supplies[0].tariff == LV_SITE
    assert f"LLFC 010 is for {HOME}" in found.warnings[0].message


def test_what_would_merge_or_hold_site_specific_customers_is_pointed_out():
    rows = f"{A},{LV_SITE},60,Dock\n{B},{LV_SITE},70,DOCK\n{C},{LV_SITE},,"
    merged, differing, lacking = read(f"MPAN,Tariff,Capacity,Site\n{rows}").warnings
    assert "one fixed charge" in merged.message
    assert "differ in tariff or capacity" in differing.message
    assert f"{C} is Site Specific but lacks" in lacking.message


def test_several_sheets_of_mpans_are_a_question():
    book = workbook(Notes=[["Hello"]], East=[[int(A)]], West=[[B]], Old=[[C]], hidden=["Old"])
    assert len(question(book).choices) == 3
    assert [s.mpan for s in read(book, sheet="all", tariff=HOME).supplies] == [A, B]


@pytest.mark.parametrize("write", [to_csv_file, to_xlsx])
def test_a_downloaded_list_can_be_sent_back_unchanged(values, write):
    storage = Supply(B, tariff="LV Site Specific No Residual", is_storage=True, site="=Dock")
    supplies = [
        *build.sample_supplies("port"),
        Supply(A, llfc="010"),
        replace(storage, capacity_kva=Decimal("1.234")),
    ]
    assert read(write(as_table(supplies))).supplies == supplies


def test_the_examples_can_be_read(values):
    assert len(read((EXAMPLES / "mpan-list.csv").read_bytes()).supplies) == 7
    extract = read_extract(source((EXAMPLES / "registration-extract.csv").read_bytes()), areas=[22])
    assert (len(extract.supplies), extract.warnings) == (4, [])


def test_an_extract_may_leave_values_blank_and_skips_other_areas():
    text = f"MPAN,Tariff,Capacity\n{A},,75\n{invented_mpan(18, 1)},{HOME},"
    found = read_extract(source(text), areas=[22])
    assert found.supplies == [Supply(A, capacity_kva=Decimal(75))]
    assert "left out 1 row for the South Scotland" in found.warnings[0].message


@pytest.mark.parametrize(("areas", "cause"), [([22], "only MPANs"), ([18], "None of these")])
def test_an_extract_with_nothing_to_save_is_refused(areas, cause):
    with pytest.raises(UnreadableFile, match=cause):
        read_extract(source(A), areas=areas)


@given(content=mangled(PORT))
def test_a_mangled_list_gives_sound_supplies_or_a_refusal(db, content):
    for reader in (read, lambda content: read_extract(source(content), areas=[22])):
        try:
            supplies = reader(content).supplies
        except (UnreadableFile, NeedsAnswers):
            continue
        assert supplies
        for mpan, own in by_mpan(supplies).items():
            assert parse_mpan(mpan).area == 22
            assert not any(a.period.overlap(b.period) for a, b in pairwise(own))
