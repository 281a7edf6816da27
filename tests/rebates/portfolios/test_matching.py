import pytest

from rebates.networks.models import Network
from rebates.operators.models import Operator
from rebates.portfolios.matching import Matcher, is_authority

ONE, TWO, THREE = (
    Operator(name=name) for name in ("Alder Court Freehold Ltd", "Two Limited", "Three LLP")
)
BLOCKS = {
    "alder": (ONE, "Alder Court"),
    "alder 2": (ONE, "Alder Court 2"),
    "mary": (ONE, "St. Mary's House"),
    "mill of one": (ONE, "The Mill"),
    "mill of two": (TWO, "The Mill"),
    "1-3": (TWO, "1-3 Quay Road"),
    "13": (THREE, "13 Quay Road"),
}
KEYS = list(BLOCKS)
MATCHER = Matcher(
    Network(pk=pk, operator=operator, name=name)
    for pk, (operator, name) in enumerate(BLOCKS.values())
)


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("all.zip/Alder Court diagram.pdf", ["alder"]),
        ("all.zip/alder_ct_02.jpg", ["alder 2"]),
        ("all.zip/AlderCourt/IMG_0002.jpg", ["alder"]),
        ("Alder Court.zip/st marys house.pdf", ["mary"]),
        ("all.zip/Alder Court Freehold Ltd/St Marys House.pdf", ["mary"]),
        ("all.zip/Alder Court and St Marys House.pdf", ["alder", "mary"]),
        ("all.zip/1-3 Quay Rd.pdf", ["1-3"]),
        ("all.zip/13 Quay Rd.pdf", ["13"]),
        ("all.zip/Two/Mill.pdf", ["mill of two"]),
        ("all.zip/Two Ltd authority.pdf", ["mill of two", "1-3"]),
        ("all.zip/Three.pdf", ["13"]),
        ("all.zip/Mill.pdf", []),
        ("all.zip/Two Ltd.pdf", []),
        ("all.zip/Millbank.pdf", []),
        ("all.zip/IMG_0002.jpg", []),
    ],
)
def test_a_document_goes_to_the_blocks_that_it_names_and_is_never_guessed(path, expected):
    assert [KEYS[network.pk] for network in MATCHER.networks_for(path)] == expected


@pytest.mark.parametrize(
    ("path", "expected"),
    [
        ("Letters of authority.zip/Quay.pdf", True),
        ("all.zip/Example Port Authority/Letter of authority.pdf", True),
        ("all.zip/Example Port Authority authority.pdf", True),
        ("all.zip/Example Port Authority/Quay.pdf", False),
        ("all.zip/Quay local authority plan.pdf", False),
        ("Evidence and authority letters.zip/Quay.pdf", False),
    ],
)
def test_a_plan_is_not_taken_for_a_letter_of_authority(path, expected):
    quay = Network(name="Quay", operator=Operator(name="The Example Port Authority"))
    assert is_authority(path, [quay]) is expected
