import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from rebates.claims.workflow import start_claim
from rebates.networks.models import Network
from tests import build
from tests.reading import errors, typed_date, words

SINCE = typed_date("fully_settled_from", 1, 6, 2019)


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


def test_several_files_go_up_at_once_and_lead_on_to_sending(network, client):
    claim = start_claim(network=network, user=build.owner(network))
    files = [SimpleUploadedFile("a.pdf", build.PDF), SimpleUploadedFile("b", b"AC1032" + bytes(9))]
    url = reverse("networks:evidence", args=[network.pk])
    response = client.post(url, {"upload": files, "continue": ""}, follow=True)
    assert response.request["PATH_INFO"] == reverse("claims:check", args=[claim.pk])
    pdf, drawing = network.evidence.all()
    assert reverse("networks:evidence_picture", args=[pdf.pk]) in response.text
    assert "DWG b.dwg Document" in words(response)
    assert client.get(reverse("networks:evidence_picture", args=[drawing.pk])).status_code == 404


def test_an_email_is_only_ever_a_download(network, client):
    email = SimpleUploadedFile("a.eml", b"From: a@example.com\nTo: b@example.com\n\n<script>")
    client.post(reverse("networks:evidence", args=[network.pk]), {"upload": email})
    url = reverse("networks:evidence_file", args=[network.evidence.get().pk])
    response = client.get(f"{url}?in_place")
    assert response["Content-Disposition"].startswith("attachment")
    assert "sandbox" in response["Content-Security-Policy"]


def test_a_change_page_shows_a_doubtful_answer_as_it_was_given(operator, client):
    network = build.network(
        operator, boundary="LV", is_boundary_unsure=True, is_fully_settled_from_approximate=True
    )
    for slug, name, value in [("boundary", "boundary", "unsure"), ("date", "since", "before")]:
        form = client.get(reverse("networks:change", args=[network.pk, slug])).context["form"]
        assert form[name].value() == value


def test_a_new_address_brings_its_own_postcode(network, client):
    url = reverse("networks:change", args=[network.pk, "site"])
    form = client.get(url).context["form"]
    assert form["address"].value().endswith("Exampleton\nEX2 2BB")
    client.post(url, {field.name: field.value() for field in form} | {"address": "1 Row, ex9 9zz"})
    assert Network.objects.values_list("address", "postcode").get() == ("1 Row", "EX9 9ZZ")
