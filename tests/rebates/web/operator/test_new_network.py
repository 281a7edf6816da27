import re
from datetime import date

import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from rebates.networks.models import Network
from rebates.networks.mpans import invented_mpan
from rebates.uploads.models import Upload
from tariffs.reference import load_reference
from tests import build
from tests.reading import errors, typed_date, words

ABOUT = {"wires_owner": "operator", "arrangement": "fully_settled", "boundary": "HV"}
SITE = {
    "name": "Example Court",
    "address": "3 Example Row\nExampleton ex3 3cc",
    "since": "before",
    "claimant_capacity": "officer",
}
LIST = {"pasted": invented_mpan(17, 1)}
LATER = ({"later": ""}, {"area": 17})
ESTIMATED = (
    {"wires_owner": "unsure", "meter": "no", "boundary": "LVS"},
    {"area": 22, "domestic-aggregated": 10},
)


def start(client, **query):
    return client.get(reverse("networks:start", query=query), follow=True)


def answer(client, *pages, on=None):
    """Post each answer to the page reached, and give the last response."""
    response = on or start(client)
    for page in pages:
        response = client.post(response.wsgi_request.get_full_path(), page, follow=True)
    return response


def test_three_pages_make_the_network_and_its_draft_and_read_the_list(operator, client):
    response = answer(client, ABOUT, SITE, LIST)
    network = operator.networks.get()
    assert (network.address, network.postcode) == ("3 Example Row\nExampleton", "EX3 3CC")
    assert (network.area, network.nation, network.boundary) == (17, "Scotland", "HV")
    assert (network.wires_owner, network.claimant_capacity) == ("operator", "officer")
    assert network.fully_settled_since_in_words == "Before April 2022"
    assert network.claims.get().window.first_day == date(2022, 4, 1)
    assert response.wsgi_request.path == Upload.objects.get().get_absolute_url()
    assert LIST["pasted"] not in str(dict(client.session))


@pytest.mark.parametrize(
    ("address", "name"),
    [
        ("Harbour Court, 2 Quay Road, EX2 2BB", "Harbour Court"),
        ("Tŷ Glas 2\r\nQuay Road\r\nEX2 2BB", "Tŷ Glas 2"),
        ("12a, Quay Road, Exampleton EX2 2BB", "12a, Quay Road"),
        ("12 EX2 2BB", "12"),
    ],
)
def test_a_site_is_named_by_the_start_of_its_address(operator, client, address, name):
    answer(client, ABOUT, SITE | {"name": "", "address": address}, *LATER)
    assert operator.networks.get().name == name


def test_a_file_reaches_the_upload_whole(operator, client):
    content = f"Flat,MPAN\n1,{invented_mpan(22, 1)}\n".encode()
    answer(client, ABOUT, SITE, {"file": SimpleUploadedFile("flats.csv", content)})
    assert Upload.objects.get().files.get().content.read() == content


def test_without_mpans_the_area_is_asked_and_the_draft_waits(operator, client):
    later_date = {"since": "date"} | typed_date("fully_settled_from", 1, 6, 2022)
    response = answer(client, ABOUT | {"boundary": "unsure"}, SITE | later_date, *LATER)
    network = operator.networks.get()
    assert (network.boundary, network.is_boundary_unsure) == ("LV", True)
    assert network.fully_settled_since_in_words == "1 June 2022"
    # Scotland's limit is five years.
    assert "Send it before 2 June 2027" in words(response)


@pytest.mark.parametrize(
    ("given", "reason"),
    [
        ({"arrangement": "difference"}, "Difference Metering"),
        ({"arrangement": "shared"}, "Shared Metering"),
        ({"boundary": "EHV"}, "extra high voltage"),
        ({"wires_owner": "distributor"}, "not a private network"),
    ],
)
def test_a_network_that_earns_nothing_is_told_at_once_and_can_be_saved(
    operator, client, given, reason
):
    told = answer(client, ABOUT | given)
    assert reason in words(told)
    page = words(answer(client, SITE, {"area": 17}, on=told))
    assert "No rebate is due for this network" in page
    assert reason in page
    assert not operator.networks.get().claims.exists()


def test_two_tabs_make_two_networks_each_with_its_own_answers(operator, client):
    first, second = start(client), start(client)
    first = answer(client, ABOUT, SITE, on=first)
    second = answer(client, ABOUT | {"boundary": "LV"}, SITE | {"name": "Other"}, on=second)
    answer(client, LIST, on=first)
    answer(client, {"pasted": invented_mpan(22, 1)}, on=second)
    assert list(Network.objects.values_list("name", "boundary", "area")) == [
        ("Example Court", "HV", 17),
        ("Other", "LV", 22),
    ]


def test_an_estimates_answers_are_not_asked_again_and_serve_one_network(operator, client):
    load_reference(22)
    answer(client, *ESTIMATED, on=client.get("/estimate/"))
    page = start(client)
    assert "From your estimate" in words(page)
    answer(client, SITE, {"later": ""}, on=page)
    saved = Network.objects.values_list("area", "boundary", "wires_owner").get()
    assert saved == (22, "LVS", "unsure")
    assert "Who owns the wires" in words(start(client))


def test_each_estimate_starts_its_own_claim(operator, client):
    load_reference(22)
    first = answer(client, *ESTIMATED, on=client.get("/estimate/"))
    answer(client, ESTIMATED[0] | {"boundary": "HV"}, ESTIMATED[1], on=client.get("/estimate/"))
    answer(client, SITE, LIST, on=client.get(first.context["claim_url"], follow=True))
    assert Network.objects.values_list("boundary", "area").get() == ("LVS", 17)


def test_an_estimate_survives_confirming_the_email_address_in_another_browser(db, client):
    load_reference(22)
    result = answer(client, *ESTIMATED, on=client.get("/estimate/"))
    sign_up = client.get(result.context["claim_url"])
    account = {"email": "new@example.com", "next": sign_up.context["redirect_field_value"]}
    client.post(reverse("account_signup"), account | {"password1": build.PASSWORD})
    build.work()
    link = re.search(r"http\S+", mail.outbox[-1].body)[0]
    assert f'href="{link}"' in mail.outbox[-1].alternatives[0].content

    phone = Client()
    sign_in = phone.post(link, follow=True)
    assert sign_in.resolver_match.view_name == "account_login"
    credentials = {"login": account["email"], "password": build.PASSWORD}
    organisation = {"name": "Example Ltd", "address": "1 Quay EX1 1AA", "contact_name": "Manager"}
    page = answer(phone, credentials, organisation, on=sign_in)
    assert "From your estimate" in words(page)
    answer(phone, SITE, {"later": ""}, on=page)
    assert Network.objects.values_list("area", "boundary").get() == (22, "LVS")


def test_a_damaged_link_from_an_estimate_asks_the_questions(operator, client):
    page = start(client, estimate="x", boundary="none", area="99")
    assert "Who owns the wires" in words(page)
    assert not errors(page)


def test_a_page_out_of_turn_saves_nothing(operator, client):
    first = start(client).wsgi_request.get_full_path()
    assert client.post(first.replace("metering", "mpans"), LIST).url == first
    assert not Network.objects.exists()


def test_answers_that_went_with_an_expired_session_are_asked_for_with_a_reason(operator, client):
    page = answer(client, ABOUT)
    client.logout()
    client.force_login(build.owner(operator))
    assert "Your earlier answers have expired" in words(answer(client, SITE, on=page))


def test_going_back_shows_what_was_typed(operator, client):
    page = answer(
        client, ABOUT, SITE | {"since": "date"} | typed_date("fully_settled_from", 1, 6, 2023)
    )
    earlier = client.get(page.context["back_url"])
    assert 'value="2023"' in earlier.text
    assert not errors(earlier)


def test_the_last_page_posted_twice_adds_one_network(operator, client):
    last = answer(client, ABOUT, SITE).wsgi_request.get_full_path()
    assert client.post(last, LIST).url == client.post(last, LIST).url
    assert Network.objects.count() == 1


def test_each_bad_answer_is_asked_again_with_its_cause(operator, client):
    future = {"since": "date"} | typed_date("fully_settled_from", 22, 12, 2026)
    for pages, error in [
        ([SITE | future], "The date must be today or in the past."),
        ([SITE | {"since": "date"}], "Say since when"),
        ([SITE | {"since": ""}], "Say since when"),
        ([SITE | {"address": "3 Example Row"}], "its full postcode"),
        ([SITE, {}], "paste your MPANs"),
        ([SITE, {"pasted": "2299990001230"}], "fails its check digit"),
        ([SITE, {"pasted": invented_mpan(27, 1)}], "another distributor"),
    ]:
        [shown] = errors(answer(client, ABOUT, *pages))
        assert error in shown
    assert not Network.objects.exists()


def test_half_a_date_left_behind_does_not_stop_before_the_scheme(operator, client):
    assert not errors(answer(client, ABOUT, SITE | {"fully_settled_from_day": "1"}))


def test_an_agent_chooses_among_its_own_organisations(operator, client):
    second, stranger = build.operator(build.owner(operator)), build.operator()
    assert errors(answer(client, {"operator": stranger.pk}))
    assert "Who runs the network?" in words(start(client, operator=stranger.pk))
    answer(client, {"operator": second.pk}, ABOUT, SITE, LIST)
    answer(client, ABOUT, SITE, LIST, on=start(client, operator=second.pk))
    assert [network.operator for network in Network.objects.all()] == [second, second]
