import pytest
from django.http import JsonResponse

from tests import build
from tests.api_schema import schema_faults

NETWORK = "/api/v1/networks/{id}/"


@pytest.fixture
def network_json(api_as):
    network = build.network()
    return api_as(build.owner(network)).get(NETWORK.format(id=network.pk)).json()


def test_a_network_that_has_not_ended_has_a_blank_ending_which_the_schema_allows(network_json):
    assert network_json["ending"] == ""
    assert schema_faults(NETWORK, "GET", JsonResponse(network_json)) == []


def test_the_check_of_every_answer_notices_what_the_schema_forbids(network_json):
    for change in [{"ending": "sold"}, {"name": None}, {"last_day": "soon"}, {"surprise": 1}]:
        assert schema_faults(NETWORK, "GET", JsonResponse(network_json | change)), change
    assert schema_faults(NETWORK, "GET", JsonResponse(network_json, status=202))
