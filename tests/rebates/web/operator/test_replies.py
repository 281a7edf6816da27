import pytest
from django.core.files.uploadedfile import SimpleUploadedFile
from django.test import Client
from django.urls import reverse

from rebates.review.decisions import ask_for_more
from tests import build
from tests.reading import errors, words


@pytest.fixture
def claim(network, reviewer):
    queried = build.submitted_claim(network)
    ask_for_more(claim=queried, reviewer=reviewer, question="Which intake room?")
    return queried


def messages_url(claim):
    return reverse("claims:messages", args=[claim.pk])


def reply(client, claim, button, *contents):
    files = [SimpleUploadedFile(f"{n}.pdf", content) for n, content in enumerate(contents)]
    data = {"text": "The north one.", "reply": button, "attachment": files}
    response = client.post(messages_url(claim), data, follow=True)
    claim.refresh_from_db()
    return response


def test_one_step_replies_adds_evidence_and_sends_the_claim_back(claim, client):
    assert "Reply and send the claim back" in words(client.get(messages_url(claim)))
    reply(client, claim, "send_back", build.PDF, build.PDF)
    assert claim.status == "submitted"
    assert [each.file.name for each in claim.network.evidence.all()][1:] == ["0.pdf", "1.pdf"]
    assert claim.messages.last().text == "The north one.\n\nAdded as evidence: 0.pdf, 1.pdf"


def test_a_reply_alone_adds_evidence_and_leaves_the_claim_with_the_operator(claim, client):
    assert "still with you" in words(reply(client, claim, "only", build.PDF))
    assert (claim.status, claim.network.evidence.count()) == ("queried", 2)


def test_one_bad_file_sends_nothing_and_keeps_the_words(claim, client):
    response = reply(client, claim, "send_back", build.PDF, b"MZ")
    assert "1.pdf is not a PDF" in errors(response)[0]
    assert "The north one." in response.text
    assert (claim.status, claim.network.evidence.count()) == ("queried", 1)


def test_a_reply_after_a_colleague_sent_the_claim_back_is_not_lost(claim, client):
    reply(client, claim, "send_back")
    reply(client, claim, "send_back", build.PDF, build.PDF)
    assert [message.kind for message in claim.messages.all()] == ["query", "answer", "note"]
    assert claim.network.evidence.count() == 3


@pytest.mark.parametrize(("route", "field"), [("messages", "text"), ("check", "answer")])
def test_a_message_typed_in_an_expired_session_is_there_after_signing_in(
    claim, client, clock, route, field
):
    url = reverse(f"claims:{route}", args=[claim.pk])
    clock.shift(13 * 60 * 60)
    sign_in = client.post(url, {field: "My <long> letter"}, follow=True)
    assert "we have not sent your message" in words(sign_in)
    details = {"login": build.owner(claim).email, "password": build.PASSWORD}
    back = client.post(sign_in.wsgi_request.get_full_path(), details, follow=True)
    assert back.wsgi_request.path == url
    assert "My &lt;long&gt; letter</textarea>" in back.text
    assert "has not been sent yet" in words(back)
    assert claim.messages.count() == 1


@pytest.mark.parametrize(("sender", "is_shown"), [("same-origin", True), ("cross-site", False)])
def test_a_stale_form_shows_its_message_to_copy(db, sender, is_shown):
    response = Client(enforce_csrf_checks=True).post(
        "/claims/1/messages/", {"text": "My letter"}, headers={"Sec-Fetch-Site": sender}
    )
    assert (response.status_code, "My letter" in response.text) == (403, is_shown)
