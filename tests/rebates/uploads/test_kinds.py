from pathlib import Path

import pytest
from django.conf import settings

from portal.tables.sources import Source
from rebates.networks.mpans import invented_mpan
from rebates.uploads.kinds import kind_of
from tests.rebates.metering.layouts import text
from tests.tables import source

EXAMPLES = sorted(Path(settings.BASE_DIR, "static/examples").iterdir())
LISTS = ("mpan-list", "registration-extract", "portfolio")


@pytest.mark.parametrize("path", EXAMPLES, ids=lambda path: path.name)
def test_each_example_is_known_by_its_contents(path):
    kind = "list" if path.stem in LISTS else "billing" if "billing" in path.stem else "usage"
    assert kind_of(Source.from_bytes("file", path.read_bytes())) == kind


@pytest.mark.parametrize(
    ("top", "rest"),
    [
        ([["Flat", "MPAN", "Move-in date"]], lambda n: ["05/11/2022"]),
        ([["No", "MPAN", "From", "Import kWh"]], lambda n: [f"05/11/2022 09:{n:02}", 2900]),
        ([["Prepared", "", "05/04/2023"], ["Flat", "MPAN", "Bedrooms"]], lambda n: [2]),
        ([["Flat", "MPAN", "Tariff", "Red kWh", "Green kWh"]], lambda n: ["Domestic", 5, 6]),
        ([], lambda n: ["01/04/2022", 70]),
    ],
    ids=range(5),
)
def test_a_numbered_list_is_not_taken_for_readings_or_bills(top, rest):
    rows = [[n, invented_mpan(22, n), *rest(n)] for n in range(1, 49)]
    assert kind_of(source(text(top + rows))) in ("list", None)


def test_many_meters_readings_in_time_order_are_not_taken_for_a_list():
    rows = [[invented_mpan(22, n), "ACTIVE", "2023-01-13 00:00", 1.5] for n in range(1, 120)]
    assert kind_of(source(text([["MPAN", "Channel", "Time", "Value"], *rows]))) != "list"
