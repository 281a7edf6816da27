import pytest

from tariffs.llfcs import BadLlfc, read_llfc, read_llfcs
from tariffs.method.catalogue import TARIFFS
from tariffs.names import NamedTariff, UnknownTariff, read_tariff


def test_each_tariff_is_known_by_its_own_name_in_any_case():
    assert [read_tariff(name.upper()).name for name in TARIFFS] == list(TARIFFS)


@pytest.mark.parametrize(
    ("spelling", "name"),
    [
        ("Domestic Aggregated or CT with Residual", "Domestic Aggregated"),
        ("Non-Domestic Aggregated or CT Band 3", "Non-Domestic Aggregated Band 3"),
        ("non domestic aggregated (related mpan)", "Non-Domestic Aggregated (Related MPAN)"),
        ("LV Substation Site-Specific  Band2", "LV Sub Site Specific Band 2"),
        ("HV Generation Site Specific no RP Charge", "HV Generation Site Specific no RP charge"),
    ],
)
def test_other_spellings_give_the_catalogue_name(spelling, name):
    assert read_tariff(spelling) == NamedTariff(name, is_storage=False)


def test_a_storage_tariff_is_the_no_residual_one_and_is_flagged():
    expected = NamedTariff("HV Site Specific No Residual", is_storage=True)
    assert read_tariff("HV Site Specific Storage Import") == expected


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ("LV Site Specific", "needs its residual band"),
        ("Domestc Aggregated", "Did you mean 'Domestic Aggregated'"),
        ("LV Site Specific Band 5", "is not a tariff"),
        ("LDNO LV: Domestic Aggregated", "is not a tariff"),
        ("LV Site Specific Storage Import Band 2", "is not a tariff"),
        ("", "Give the tariff's name"),
    ],
)
def test_an_unknown_name_is_refused_with_advice(text, advice):
    with pytest.raises(UnknownTariff, match=advice):
        read_tariff(text)


@pytest.mark.parametrize(
    ("text", "code"), [("9", "009"), ("9.0", "009"), (" 2a ", "02A"), ("1E1", "1E1")]
)
def test_an_llfc_gets_its_leading_zeros_back(text, code):
    assert read_llfc(text) == code


@pytest.mark.parametrize(
    ("cell", "codes"),
    [
        ("1-3, 909", "001 002 003 909"),
        ("L21 to L23; N1 & 7 or 8", "007 008 0N1 L21 L22 L23"),
        ("964965", "964 965"),
        ("19070", "019 070"),
        ("10,\n20 (from May)*", "010 020"),
        ("n/a", ""),
    ],
)
def test_a_cell_gives_all_its_llfcs(cell, codes):
    assert read_llfcs(cell) == tuple(codes.split())


@pytest.mark.parametrize("cell", ["111-100", "A1-B2", "ABCD", "1.5", "9.64965E+17"])
def test_a_cell_that_is_not_llfcs_is_refused(cell):
    with pytest.raises(BadLlfc):
        read_llfcs(cell)
