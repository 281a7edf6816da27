"""Lists as people and billing systems really write them."""

from datetime import date

import pytest

from portal.tables.corrections import cell_key, leave_out_key
from portal.tables.problems import NeedsAnswers, UnreadableFile
from portal.tables.writer import to_csv_file
from rebates.networks.describing import as_table
from rebates.networks.lists import read_extract, read_list
from rebates.networks.lists.cautions import shortened_by_dates
from rebates.networks.mpans import invented_mpan
from tariffs.method.catalogue import Boundary
from tariffs.method.periods import Period, charging_year
from tariffs.method.supplies import Supply
from tariffs.reference import load_reference
from tests.tables import source, workbook

A, B, C = (invented_mpan(22, serial) for serial in (1, 2, 3))
TYPO = B[:-1] + "0"
HOME = "Domestic Aggregated"


def read(content, ask=False, **answers):
    options = {"area": 22, "boundary": Boundary.HV, "ask_if_unknown": ask}
    return read_list(source(content), answers=answers, **options)


def problems(content, **answers):
    with pytest.raises(UnreadableFile) as refusal:
        read(content, **answers)
    return refusal.value.problems


def questions(content, **options):
    with pytest.raises(NeedsAnswers) as asked:
        read(content, **options)
    return asked.value.questions


def uses(found):
    return [(supply.use, supply.tariff) for supply in found.supplies]


@pytest.mark.parametrize(
    ("words", "use"),
    [
        ("Domestic", "home"),
        ("Economy 7", "home"),
        ("E7", "home"),
        ("2 bed flat", "home"),
        ("Student flat", "home"),
        ("Residential - prepayment", "home"),
        ("Landlord's supply", "landlord"),
        ("Communal (domestic)", "landlord"),
        ("Non-domestic", "shop"),
        ("Business Economy 7", "shop"),
        ("Shop or office", "shop"),
        ("Large site", "large_site"),
        ("Solar PV", "generator"),
        ("Don't know", "unknown"),
        ("Flat rate", "unknown"),
        ("Example Energy Fixed Saver 24", "unknown"),
        ("Domestic off peak", "unknown"),
    ],
)
def test_everyday_words_are_read_and_only_a_home_implies_a_tariff(words, use):
    for heading in ("Tariff", "Kind"):
        found = read(f"MPAN,{heading}\n{A},{words}")
        assert uses(found) == [(use, HOME if use == "home" else "")]


def test_economy_7_is_a_home_with_a_warning_unless_the_label_says_otherwise():
    found = read(f"Unit,MPAN,Tariff\nFlat 1,{A},Economy 7\nShop 2,{B},Economy 7")
    assert uses(found) == [("home", HOME), ("shop", "")]
    assert "took 'Economy 7' to mean a home" in found.warnings[0].message


def test_an_answer_for_all_spares_rows_that_have_their_own():
    text = f"Flat,MPAN\n1,{A}\nLandlord,{B}\n3,{C}"
    found = read(text, **{"tariff": "home", f"tariff:{C}": "large_site"})
    assert uses(found) == [("home", HOME), ("landlord", ""), ("large_site", "")]


def test_one_unknown_word_does_not_lose_a_column_of_uses():
    found = read(f"MPAN,Type\n{A},Shop\n{B},Dentist")
    assert uses(found) == [("shop", ""), ("", "")]
    assert "'Dentist' does not tell us" in found.warnings[0].message


def test_mpans_that_a_spreadsheet_grouped_and_added_up_hide_no_other_column():
    found = read(f'Flat,MPAN,Kind\n1,"{int(A):,}",Shop\nTotal,{int(A) * 7},')
    assert (found.supplies[0].mpan, uses(found)) == (A, [("shop", "")])


def test_an_extract_takes_no_everyday_words():
    with pytest.raises(UnreadableFile, match="not a tariff"):
        read_extract(source(f"MPAN,Tariff\n{A},Economy 7"), areas=[22])


@pytest.mark.parametrize(
    ("heading", "cell", "label"),
    [
        ("Flat no.", "17", "Flat 17"),
        ("Unit", "3B", "Unit 3B"),
        ("Unit", "The Boathouse", "The Boathouse"),
        ("Flat", "Flat 17 (Zebrawood)", "Flat 17"),
        ("Flat", "17 - Zebrawood", "Flat 17"),
        ("Flat", "17 Zebrawood", "Flat 17"),
        ("Flat", "17 - Mrs Zebrawood", "Flat 17"),
        ("Flat", "Garden flat - Mr Zebrawood", "Garden flat"),
        ("Flat", "Penthouse: Jo Zebrawood", "Penthouse"),
        ("Flat", '"Flat 2, Block B"', "Flat 2, Block B"),
        ("Flat", "Ground Left", "Ground Left"),
        ("Flat", "Zebrawood Whitehouse", ""),
        ("Flat", '"Zebrawood, Mrs J"', ""),
        ("Flat", "17@Zebrawood.example", ""),
        ("Label", "Flat 17 - Jo Zebrawood", "Flat 17"),
        ("Label", '"Flat 2, rear (J Zebrawood)"', "Flat 2, rear"),
        ("Label", '"Zebrawood, Mrs J"', ""),
        ("Label", "Garden flat - Mr Zebrawood", "Garden flat"),
        ("Label", "Jo Zebrawood - Flat 3", "Flat 3"),
        ("Label", "Landlord (East Tower)", "Landlord (East Tower)"),
        ("Flat", "Mrs Zebrawood", ""),
        ("Flat", "Jo Zebrawood", ""),
        ("Flat", "Garden Cottage", "Garden Cottage"),
        ("Unit name", "J. A. Zebrawood", ""),
        ("Address", "Zebrawood; Flat 17 Quay Road", "Flat 17"),
        ("Tenant", "Zebrawood", ""),
        ("Name", "A Zebrawood", ""),
    ],
)
def test_a_label_is_kept_and_a_name_is_copied_nowhere(heading, cell, label):
    found = read(f"{heading},MPAN\n{cell},{A}\nZebrawood,\n")
    assert found.supplies[0].label == label
    assert "Zebrawood" not in repr(found)


def test_a_bad_row_is_named_as_its_author_names_it_and_can_be_mended_or_left_out():
    text = f"Flat,MPAN\n16,{A}\n17,{TYPO}"
    [problem] = problems(text)
    assert (problem.row_name, problem.cell) == ("Flat 17", TYPO)
    assert [s.mpan for s in read(text, **{cell_key(problem): B}).supplies] == [A, B]
    assert [s.mpan for s in read(text, **{leave_out_key(problem): "yes"}).supplies] == [A]


def test_one_of_several_mpans_on_a_line_is_not_offered_for_retyping():
    assert problems(f"{A} {TYPO} {C}")[0].cell is None


@pytest.mark.parametrize("heading", ["Move-in date", "Tenancy start", "Lease end", "Occupied from"])
def test_moves_do_not_count(heading):
    found = read(f"MPAN,Tariff,{heading}\n{A},{HOME},05/11/2022")
    assert found.supplies == [Supply(A, tariff=HOME)]
    assert "A move, or a change of supplier, does not" in found.warnings[0].message


def test_dates_that_shorten_a_claim_are_pointed_out_and_others_are_not():
    rows = f"1,{A},05/11/2022,\n2,{B},01/04/2022,\n3,{C},,30/09/2022\n3,{C},01/10/2022,"
    [warning] = shortened_by_dates(read(f"Flat,MPAN,From,To\n{rows}").supplies, charging_year(2022))
    assert f"1 MPAN: Flat 1 ({A}) earns nothing from 1 April 2022 to 4 November 2022" in str(
        warning
    )


def test_numbers_that_may_be_dates_are_a_question_unless_the_heading_rules_it_out():
    book = workbook(List=[["MPAN", "Account no", "Moved in", "Off"], [A, 44001, 44942, 44944]])
    first, last = questions(book)
    [supply] = read(book, **{first.key: "first", last.key: "last"}).supplies
    assert supply.period == Period(date(2023, 1, 16), date(2023, 1, 18))


def test_an_answer_about_dates_is_used_again_for_the_same_layout():
    [asked] = questions(f"MPAN,Went live\n{A},01/09/2022")
    found = read(f"MPAN,Went live\n{B},02/09/2022", **{asked.remember_as: "first"})
    assert found.supplies[0].period.first == date(2022, 9, 2)


def test_the_users_choice_of_columns_beats_the_headings():
    text = f"MPAN,From,Thing\n{A},01/09/2022,Boathouse"
    _, dates, thing = read(text).views[0].columns
    [supply] = read(text, **{dates.key: "ignore", thing.key: "label"}).supplies
    assert (supply, supply.label) == (Supply(A), "Boathouse")


def test_two_rows_of_headings_are_read_as_one():
    book = workbook(List=[["MPAN", "Supply", ""], ["", "From", "To"], [A, "1/9/22", "2/9/22"]])
    assert read(book).supplies == [Supply(A, Period(date(2022, 9, 1), date(2022, 9, 2)))]


@pytest.mark.parametrize(
    ("heading", "on", "off"),
    [
        ("Energisation Status", "E", "D"),
        ("Status", "E", "D"),
        ("State", "Energised", "De-energised"),
        ("Energised", "Yes", "No"),
        ("De-energised?", "N", "Y"),
    ],
)
def test_lists_and_extracts_give_energisation(heading, on, off):
    text = f"MPAN,{heading}\n{A},{on}\n{B},{off}\n{C},"
    for found in (read(text), read_extract(source(text), areas=[22])):
        assert [supply.is_energised for supply in found.supplies] == [True, False, None]


def test_a_measurement_class_is_not_a_status_and_an_unclear_status_is_refused():
    assert read(f"MPAN,Measurement class\n{A},D").supplies[0].is_energised is None
    assert "not an energisation" in problems(f"MPAN,Energisation status\n{A},X")[0].message


@pytest.mark.parametrize(
    ("headings", "cells", "days_on"),
    [
        ("Date de-energised", "01/10/2022", 183),  # April to September
        ("Energisation status,Energisation status effective from", "D,01/10/2022", 183),
        ("Energisation status,Energisation status effective from", "E,01/10/2022", 365 - 183),
        ("De-energised from,De-energised to", "01/10/2022,31/10/2022", 365 - 31),
        ("Status,De-energised,Re-energised", "E,01/10/2022,01/11/2022", 365 - 31),
    ],
)
def test_dates_of_energisation_cut_the_row(headings, cells, days_on):
    parts = read(f"MPAN,{headings}\n{A},{cells}").supplies
    days = {True: 0, False: 0}
    for part in parts:
        days[part.is_energised] += part.period.overlap(charging_year(2022)).days
    assert days == {True: days_on, False: 365 - days_on}


def test_a_row_that_contradicts_itself_on_energisation_is_refused():
    text = f"MPAN,Status,De-energised on,Re-energised\n{A},E,1/10/22,\n{B},,1/10/22,1/9/22"
    marked, backwards = problems(text)
    assert "marked energised" in marked.message
    assert "cannot be energised again" in backwards.message


@pytest.mark.parametrize("text", [f"Flat 1 {A}\nFlat 2: {B}", f"Flat 1 - {A}\nFlat 2 - {B}"])
def test_a_list_typed_with_no_columns_keeps_its_labels(text):
    assert [(s.label, s.mpan) for s in read(text).supplies] == [("Flat 1", A), ("Flat 2", B)]


def test_the_column_of_mpans_is_told_from_other_numbers_and_a_second_is_pointed_out():
    found = read(f"Door,Account,Main,Heating\n1,850012345678,{A},{B}")
    assert found.supplies == [Supply(A)]
    assert "Column D (Heating) also holds MPANs" in found.warnings[0].message
    assert read(f"1,{A}").supplies == [Supply(A)]


def test_a_site_that_may_be_the_buildings_name_is_pointed_out():
    [warning] = read(f"MPAN,Site\n{A},Sample Court\n{B},Sample Court").warnings
    assert "will count as one customer" in warning.message


@pytest.mark.parametrize("tariff_id", ["DUoS Tariff ID", "DUOS_TARIFF_ID (MHHS)", "DUoS Tariff"])
@pytest.mark.parametrize("older", ["LLF", "LLFC", "Old LLFC"])
def test_the_duos_tariff_id_wins_row_by_row(db, tariff_id, older):
    found = read(f"MPAN,{older},{tariff_id}\n{A},010,N14\n{B},020,")
    assert [supply.llfc for supply in found.supplies] == ["N14", "020"]


def test_the_tariff_id_in_a_whole_supply_number_wins_over_an_llf(db):
    assert read(f"MPAN,LLF\nS 00 0000 N14 {A},010").supplies[0].llfc == "N14"


def test_a_loss_factor_beside_a_tariff_id_is_not_a_fault(db):
    assert read(f"MPAN,LLF,DUoS Tariff ID\n{A},1.085,N14").supplies[0].llfc == "N14"


def test_an_llfc_of_another_area_is_pointed_out_even_beside_a_tariff(db):
    load_reference(22)
    [warning] = read(f"MPAN,Tariff,LLFC\n{A},{HOME},ZZ9\n{B},{HOME},010").warnings
    assert f"right licence area for MPAN {A}." in warning.message


def test_many_clients_blocks_are_not_saved_as_one_without_asking():
    text = f"Client,Block,MPAN\nOne Ltd,East,{A}\nTwo Ltd,West,{B}"
    assert "2 blocks" in questions(text, ask=True)[0].text
    assert "needs its own claim" in problems(text, blocks="separate")[0].message
    assert len(read(text, ask=True, blocks="one").supplies) == 2
    assert "2 blocks" in read(f"Block,MPAN\nA,{A}\nB,{B}", ask=True).warnings[0].message


def test_labels_words_and_status_survive_a_download():
    supplies = [
        Supply(A, label="=Boathouse (north)", use="large_site", is_energised=False),
        Supply(B, tariff=HOME, label="Flat 2, rear"),
    ]
    again = read(to_csv_file(as_table(supplies))).supplies
    assert [(s, s.label, s.use) for s in again] == [(s, s.label, s.use) for s in supplies]
