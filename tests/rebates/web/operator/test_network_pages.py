from datetime import date

import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from rebates.networks.models import Network
from tests import build
from tests.reading import errors, typed_date, words

SITE = {"name": "Example Court", "address": "3 Example Row", "postcode": "ex3 3cc"}
SINCE = typed_date("fully_settled_from", 1, 6, 2019)


def answer(client, *pages):
    """Start to add a network, post each answer to the page reached, and give the last response."""
    response = client.get(reverse("networks:start"), follow=True)
    for page in pages:
        response = client.post(response.request["PATH_INFO"], page, follow=True)
    return response


def questions(arrangement="fully_settled", boundary="HV"):
    return SITE, {"area": 17}, {"arrangement": arrangement}, {"boundary": boundary}


def test_adding_a_network_ends_at_its_new_claims_task_list(operator, client):
    response = answer(client, *questions(), SINCE)
    network = operator.networks.get()
    assert (network.postcode, network.area, network.nation) == ("EX3 3CC", 17, "Scotland")
    assert (network.boundary, network.fully_settled_from) == ("HV", date(2019, 6, 1))
    assert response.request["PATH_INFO"] == reverse("claims:tasks", args=[network.claims.get().pk])
    # The scheme began on 1 April 2022, and Scotland's limit is five years.
    assert "Send it before 2 April 2027" in words(response)


@pytest.mark.parametrize(
    ("pages", "reason"),
    [
        (questions("difference"), "Difference Metering"),
        (questions("shared"), "Shared Metering"),
        ((*questions(boundary="EHV"), SINCE), "extra high voltage"),
    ],
)
def test_a_network_that_earns_nothing_is_saved_and_told_why(operator, client, pages, reason):
    page = words(answer(client, *pages))
    assert "No rebate is due for this network" in page
    assert reason in page
    assert not operator.networks.get().claims.exists()


def test_the_estimates_answers_are_already_selected(operator, client):
    session = client.session
    session["estimate"] = {"area": 20, "boundary": "LVS", "arrangement": "fully_settled"}
    session.save()
    client.get(reverse("networks:start"))
    for slug, name, value in [("area", "area", 20), ("boundary", "boundary", "LVS")]:
        form = client.get(reverse("networks:ask", args=[slug])).context["form"]
        assert [choice.data["value"] for choice in form[name] if choice.data["selected"]] == [value]


def test_jumping_to_the_last_question_saves_nothing_until_all_are_answered(operator, client):
    client.get(reverse("networks:start"))
    last = reverse("networks:ask", args=["date"])
    assert client.post(last, SINCE).url == reverse("networks:ask", args=["site"])
    assert not Network.objects.exists()
    assert 'value="2019"' in client.get(last).text


def test_the_last_page_posted_twice_adds_one_network(operator, client):
    answer(client, *questions(), SINCE)
    client.post(reverse("networks:ask", args=["date"]), SINCE)
    assert Network.objects.count() == 1


def test_a_date_in_the_future_is_refused(operator, client):
    response = answer(client, *questions(), typed_date("fully_settled_from", 22, 12, 2026))
    assert errors(response) == ["The date must be today or in the past."]


def test_an_agent_chooses_among_its_own_organisations(operator, client):
    second, stranger = build.operator(build.owner(operator)), build.operator()
    assert errors(answer(client, {"operator": stranger.pk}))
    answer(client, {"operator": second.pk}, *questions(), SINCE)
    assert Network.objects.get().operator == second


def test_becoming_fully_settled_asks_for_the_date_before_it_saves(operator, client):
    network = build.network(operator, arrangement="shared", fully_settled_from=None)
    change = reverse("networks:change", args=[network.pk, "metering"])
    ask_date = client.post(change, {"arrangement": "fully_settled"}).url
    assert Network.objects.get().arrangement == "shared"
    assert "Start a claim" in words(client.post(ask_date, SINCE, follow=True))
    assert "Claim a rebate" in words(
        client.post(reverse("networks:claim", args=[network.pk]), follow=True)
    )


def test_details_cannot_change_under_a_submitted_claim(network, client):
    build.submitted_claim(network)
    change = reverse("networks:change", args=[network.pk, "boundary"])
    assert change not in client.get(network.get_absolute_url()).text
    assert "cannot change while a claim" in errors(client.post(change, {"boundary": "LV"}))[0]


def test_evidence_is_uploaded_listed_and_removed(network, client):
    url = reverse("networks:evidence", args=[network.pk])
    upload = SimpleUploadedFile("plan.pdf", build.PDF)
    response = client.post(url, {"kind": "diagram", "upload": upload}, follow=True)
    assert "plan.pdf Single-line diagram" in words(response)
    client.post(reverse("networks:remove_evidence", args=[network.evidence.get().pk]))
    assert not network.evidence.exists()


@pytest.mark.parametrize(("content", "cause"), [(b"<script>", "is not a PDF"), (b"", "is empty")])
def test_a_bad_file_is_refused_beside_its_field(network, client, content, cause):
    upload = SimpleUploadedFile("plan.pdf", content)
    url = reverse("networks:evidence", args=[network.pk])
    response = client.post(url, {"kind": "diagram", "upload": upload})
    assert f'<a href="#id_upload">plan.pdf {cause}' in response.text


def test_uploads_are_rate_limited(network, client, settings):
    settings.RATE_LIMITS = settings.RATE_LIMITS | {"upload": (1, 5)}
    url = reverse("networks:evidence", args=[network.pk])
    assert [client.post(url).status_code for _ in range(2)] == [200, 429]
