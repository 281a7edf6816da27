import pytest

from rebates.networks.mpans import parse_mpan

CORE = "2299990001239"


@pytest.mark.parametrize(
    "cell",
    [
        *(CORE, "22 9999 0001 239", "22-9999-0001-239", f"s{CORE}", f"{CORE}.0", f'="{CORE}"'),
        *(f"'{CORE}", "2,299,990,001,239", "2.299990001239E+12", 2299990001239.0, 2299990001239),
    ],
)
def test_a_core_is_read_however_it_is_written(cell):
    assert parse_mpan(cell) == (CORE, "")


@pytest.mark.parametrize(
    ("cell", "llfc"),
    [
        ("S 00 845 N12 22 9999 0001 239", "N12"),
        ("S 00 0000 N12 22 9999 0001 239", "N12"),
        (f"018011E1{CORE}", "1E1"),
    ],
)
def test_a_top_line_gives_the_llfc(cell, llfc):
    assert parse_mpan(cell) == (CORE, llfc)


@pytest.mark.parametrize(
    ("cell", "cause"),
    [
        ("2.29999E+12", "lost digits"),
        ("2,29999E+12", "lost digits"),
        (float(f"01801010{CORE}"), "lost digits"),
        (float(f"845010{CORE}"), "lost digits"),
        ("2299990001238", "check digit"),
        (CORE[:-1], "not an MPAN"),
        (f"0{CORE}", "not an MPAN"),
        ("", "missing"),
    ],
)
def test_a_damaged_mpan_is_refused_with_the_cause(cell, cause):
    with pytest.raises(ValueError, match=cause):
        parse_mpan(cell)
