import pytest

from portal.tables.problems import UnreadableFile
from rebates.networks.lists import area_of_list
from rebates.networks.mpans import invented_mpan
from tests.tables import source

A, B, SCOTTISH = invented_mpan(22, 1), invented_mpan(22, 2), invented_mpan(18, 1)


@pytest.mark.parametrize(
    "text",
    [f"{A} {B}", f"MPAN,Went live\n{SCOTTISH},1/1/23\n{A},\n{B},\n123", f"S 01 801 010 {A}"],
)
def test_a_lists_area_is_that_of_most_of_its_mpans(text):
    assert area_of_list(source(text)) == 22


@pytest.mark.parametrize(
    ("text", "cause"),
    [("Flat 1", "no MPANs"), ("2.29999E+12", "lost digits"), (invented_mpan(24, 1), "another")],
)
def test_a_list_that_gives_no_area_says_why(text, cause):
    with pytest.raises(UnreadableFile, match=cause):
        area_of_list(source(text))
