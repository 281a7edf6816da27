import pytest
from django.conf import settings
from hypothesis import given

from portal.tables.corrections import cell_key, leave_out_key
from portal.tables.problems import NeedsAnswers, UnreadableFile
from rebates.networks.mpans import invented_mpan, parse_mpan
from rebates.portfolios.reading import read_portfolio
from tests.portfolios import spreadsheet
from tests.tables import mangled, source

A, B, C = (invented_mpan(22, serial) for serial in (1, 2, 3))
HEADINGS = "Client,Block,Address,MPAN\n"
EAST, WEST = "One Ltd,East,1 Quay EX1 1AA", "One Ltd,West,2 Quay EX1 1AB"


def read(content, **answers):
    return read_portfolio(source(content), answers)


def shape(found):
    return [(b.client.name, b.name, [s.mpan for s in b.supplies]) for b in found.blocks]


def problems(content, **answers):
    with pytest.raises(UnreadableFile) as refusal:
        read(content, **answers)
    return refusal.value.problems


def test_rows_are_grouped_however_a_name_is_typed_and_namesakes_stay_apart():
    rows = f"{EAST},{A}\nTwo Ltd,East,3 Quay EX1 1AD,{B}\nONE LIMITED,east,,{C}"
    assert shape(read(HEADINGS + rows)) == [("One Ltd", "East", [A, C]), ("Two Ltd", "East", [B])]


def test_an_agents_own_headings_and_flats_addresses_are_understood():
    found = read(
        "Freeholder,Company no,Site,Property address,Town,Postcode,Tenant,Meter ref\n"
        f'One Ltd,99901,East,"Jo Zebrawood, Flat 3, 1 Quay",Exampleton,ex11aa,Zebrawood,{A}'
    )
    [block] = found.blocks
    assert (block.address, block.postcode, block.area) == ("1 Quay, Exampleton", "EX1 1AA", 22)
    assert (block.supplies[0].label, block.supplies[0].site) == ("Flat 3", "")
    assert block.client.company_number == "00099901"
    assert "Zebrawood" not in repr([found.views, found.warnings, block.supplies, block.address])


def test_a_blank_repeats_the_row_above_but_never_reaches_over_one_left_out():
    text = f"{HEADINGS}{EAST},{A}\n,West,2 Quay EX1 1AB,123456789012\n,,,{B}"
    [typo] = problems(text)[:1]
    mended = read(text, **{cell_key(typo): C})
    assert shape(mended) == [("One Ltd", "East", [A]), ("One Ltd", "West", [C, B])]
    assert "from the row above" in str(mended.warnings)
    assert "name is missing" in problems(text, **{leave_out_key(typo): "yes"})[0].message


@pytest.mark.parametrize(
    ("rows", "row", "cause"),
    [
        (f"{EAST},{A}\n{WEST},{A}", 3, "overlap with row 2"),
        (f"{EAST},{A}\n{EAST},{B}\n{EAST},{invented_mpan(18, 1)}", 4, "South Scotland"),
        (f"{EAST},{invented_mpan(24, 1)}", 2, "another distributor"),
        (f"One Ltd,East,1 Quay,{A}\nOne Ltd,East,1 Quay,{B}", 2, "full postcode"),
        (f",East,1 Quay EX1 1AA,{A}", 2, "client's name is missing"),
        (f"One Ltd,{'x' * 161},1 Quay EX1 1AA,{A}", 2, "over 160"),
    ],
)
def test_each_fault_is_one_problem_that_names_its_row(rows, row, cause):
    [problem] = problems(HEADINGS + rows)
    assert (problem.row, cause in problem.message) == (row, True)


def test_two_names_with_one_company_number_bring_a_warning():
    rows = [(EAST, A), (WEST, B), ("One Limited Co,North,3 Quay EX1 1AD", C)]
    content = HEADINGS.replace("\n", ",Company number\n")
    content += "".join(f"{block},{mpan},00099901\n" for block, mpan in rows)

    [warning] = [each for each in read(content).warnings if "same company number" in each.message]

    assert warning.row == 4
    assert "One Limited Co has the same company number as One Ltd" in warning.message


def test_a_missing_column_is_named():
    assert "no column for: Client, Address" in problems(f"Block,MPAN\nEast,{A}")[0].message


def test_the_example_can_be_read():
    found = read((settings.BASE_DIR / "static/examples/portfolio.csv").read_bytes())
    assert ([block.mpan_count for block in found.blocks], found.warnings) == ([3, 2, 2], [])


@given(content=mangled(spreadsheet()))
def test_a_mangled_file_gives_sound_blocks_or_a_refusal(db, content):
    try:
        blocks = read(content).blocks
    except (UnreadableFile, NeedsAnswers):
        return
    assert blocks
    for block in blocks:
        assert all((block.client.name, block.name, block.address, block.postcode))
        assert {parse_mpan(supply.mpan).area for supply in block.supplies} == {block.area}


@pytest.mark.parametrize(
    ("start", "address"),
    [
        ("Flat 3 (Jo Zebrawood),", "1 Quay"),
        ("Flat 3 - Mrs Zebrawood,", "1 Quay"),
        ("Mr & Mrs Zebrawood,", "1 Quay"),
        ("Mrs Zebrawood", "1 Quay"),
        ("Flat 3, Alder Court,", "Alder Court, 1 Quay"),
        ("Flat 3 - Alder Court,", "Alder Court, 1 Quay"),
    ],
)
def test_a_tenants_name_is_not_kept_in_a_blocks_address(start, address):
    [block] = read(f'{HEADINGS}One Ltd,East,"{start} 1 Quay EX1 1AA",{A}').blocks
    assert block.address == address
