import re
from dataclasses import replace
from datetime import UTC, date, datetime
from decimal import Decimal

from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse

from rebates.claims import workflow
from rebates.claims.annual import monthly_round
from rebates.claims.conversation import send_message
from rebates.claims.models import Claim, ClaimYear, Declaration
from rebates.networks.registration import save_extract
from rebates.networks.supplies import listed_supplies, replace_list
from rebates.review import decisions
from rebates.review.assignment import assign_claim
from rebates.review.transfers import transfer_network
from tariffs.reference import load_estimates
from tests import build
from tests.reading import errors, typed_date, words


def page(name, claim):
    return reverse(f"claims:{name}", args=[claim.pk])


def progress(client, claim):
    return {task.title: task.progress for task in client.get(page("tasks", claim)).context["tasks"]}


def site_specific():
    return build.homes(tariff="LV Site Specific Band 1", capacity_kva=Decimal(100))


def test_an_unfinished_draft_lists_what_is_missing_and_cannot_be_sent(operator, client):
    network = build.network(operator, supplies=[])
    claim = workflow.start_claim(network=network, user=build.owner(operator))
    assert progress(client, claim) == {
        "Network details": "Completed",
        "Customers' MPANs": "Not started",
        "Half-hourly readings": "Cannot start yet",
        "Evidence": "Not started",
        "Bank account": "Completed",
    }
    assert "not ready to send" in words(client.post(page("check", claim), follow=True))
    claim.refresh_from_db()
    assert claim.status == "draft"


def test_readings_are_asked_for_only_with_site_specific_customers(operator, network, client):
    assert progress(client, build.draft_claim(network))["Half-hourly readings"] == "Not needed"
    larger = build.draft_claim(run_by=operator, supplies=site_specific())
    assert progress(client, larger)["Half-hourly readings"] == "Optional"


def test_the_tasks_do_not_give_away_a_tariff_from_our_records(network, reviewer, client):
    [home] = listed_supplies(network)
    save_extract(reviewer=reviewer, supplies=[replace(home, tariff="LV Site Specific Band 1")])
    assert progress(client, build.draft_claim(network))["Half-hourly readings"] == "Not needed"


def test_every_part_of_the_declaration_must_be_confirmed(network, client):
    claim = workflow.start_claim(network=network, user=build.owner(network))
    for partial in ([], ["mpan"]):
        response = client.post(page("declare", claim), {"declarations": partial})
        assert "Confirm every statement" in errors(response)[0]
    client.post(page("declare", claim), {"declarations": Declaration.values})
    assert "declarations" not in workflow.missing_from(Claim.objects.get())


def test_sending_twice_gives_one_reference(network, client):
    claim = build.draft_claim(network)
    assert "The claim starts on 1 April 2022" in words(client.get(page("check", claim)))
    receipts = [client.post(page("check", claim), follow=True) for _ in range(2)]
    claim.refresh_from_db()
    assert (claim.status, claim.inputs_version) == ("submitted", 1)
    assert all(claim.reference in words(receipt) for receipt in receipts)


def test_sending_the_claim_makes_the_declaration(network, client):
    claim = build.draft_claim(network)
    workflow.declare(claim=claim, user=build.owner(claim), declarations=[])
    assert "every customer has a meter" in words(client.get(page("check", claim)))
    client.post(page("check", claim))
    claim.refresh_from_db()
    assert (claim.status, claim.declarations) == ("submitted", Declaration.values)


def test_the_claim_page_refreshes_until_the_figures_are_in(network, client):
    claim = build.draft_claim(network)
    client.post(page("check", claim))
    assert "data-live" in client.get(page("detail", claim)).text
    build.work()
    response = client.get(page("detail", claim))
    assert "data-live" not in response.text
    assert "2022/23 Awaiting approval 1 April 2022 to 31 March 2023 £42.44 How" in words(response)
    assert "2023/24 Waiting" in words(response)


def test_figures_from_estimated_values_are_labelled(network, client, settings):
    settings.DEMO = True
    load_estimates(22, up_to_year=2023)
    text = words(client.get(page("detail", build.submitted_claim(network))))
    assert re.search(r"31 March 2024 £[0-9.]+ estimate", text)
    assert re.search(r"In review £[0-9.]+ estimate", text)
    assert "31 March 2023 £42.44 How" in text


def test_a_held_customer_is_named_with_the_remedy(operator, client):
    held = site_specific()
    claim = build.submitted_claim(run_by=operator, supplies=build.homes() + held)
    claim.network.supplies.filter(mpan=held[0].mpan).update(label="Shed 4")
    response = client.get(page("detail", claim))
    assert "Shed 4. " in words(response)
    assert "1 MPAN waits for our records" in words(response)
    assert held[0].mpan in words(response)
    assert reverse("uploads:usage", args=[claim.network_id]) in response.text


def test_a_changed_list_shows_beside_the_approved_statement(network, client):
    claim = build.approved_claim(network)
    supplies = listed_supplies(network) + build.homes()
    replace_list(network=network, user=build.owner(network), supplies=supplies)
    build.work()
    response = client.get(page("detail", claim))
    assert "£42.44 The approved figure stands while we check your changes" in words(response)
    assert "the year would come to £84.88" in words(response)
    assert reverse("statements:pdf", args=[claim.statements.get().pk]) in response.text


def test_answering_a_question_resubmits_with_the_first_date(network, client, reviewer, clock):
    claim = build.submitted_claim(network)
    decisions.ask_for_more(claim=claim, reviewer=reviewer, question="Which intake room?")
    clock.move_to(datetime(2026, 12, 28, tzinfo=UTC))
    client.force_login(build.owner(network))
    assert "Which intake room?" in words(client.get(page("tasks", claim)))
    assert errors(client.post(page("check", claim))) == ["Enter your answer to our question."]
    client.post(page("check", claim), {"answer": "The north one."})
    claim.refresh_from_db()
    assert (claim.status, claim.request_date) == ("submitted", date(2026, 12, 21))
    assert claim.messages.last().text == "The north one."


def test_a_rejected_claim_gives_the_reason_and_no_figures(network, client, reviewer):
    claim = build.submitted_claim(network)
    decisions.reject_claim(claim=claim, reviewer=reviewer, reason="There is a boundary meter.")
    response = client.get(page("detail", claim))
    assert "We could not approve this claim There is a boundary meter." in words(response)
    assert "Awaiting approval" not in words(response)


def test_a_message_keeps_its_markup_as_text_and_its_attachment(network, client):
    claim = build.submitted_claim(network)
    message = {"text": "<b>See</b> this", "attachment": SimpleUploadedFile("a.pdf", build.PDF)}
    response = client.post(page("messages", claim), message, follow=True)
    assert "&lt;b&gt;See&lt;/b&gt; this" in response.text
    assert page("attachment", claim.messages.get()) in response.text


def test_a_bad_attachment_sends_nothing_and_keeps_the_words(network, client):
    claim = build.submitted_claim(network)
    message = {"text": "My long letter", "attachment": SimpleUploadedFile("a.pdf", b"MZ")}
    response = client.post(page("messages", claim), message)
    assert "a.pdf is not a PDF" in errors(response)[0]
    assert "My long letter" in response.text
    assert not claim.messages.exists()


def test_the_claimant_sees_neither_staff_nor_the_next_operator(network, client, reviewer):
    claim, buyer = build.approved_claim(network), build.operator(name="Buyer Holdings")
    assign_claim(claim=claim, reviewer=reviewer, assignee=reviewer)
    send_message(claim=claim, author=reviewer, text="Noted.")
    transfer_network(
        network=network, reviewer=reviewer, new_operator=buyer, first_day=date(2023, 1, 1)
    )
    build.work()
    for url in (page("detail", claim), page("messages", claim), network.get_absolute_url(), "/"):
        text = client.get(url).text
        assert "Buyer" not in text
        assert reviewer.email not in text


def test_withdrawing_warns_of_the_lost_date_and_is_refused_after_approval(network, client):
    claim = build.submitted_claim(network)
    assert "lose your request date of 21 December" in words(client.get(page("withdraw", claim)))
    assert "was withdrawn" in words(client.post(page("withdraw", claim), follow=True))
    approved = build.approved_claim(network)
    assert "'Approved'" in errors(client.post(page("withdraw", approved)))[0]


def test_a_read_only_user_is_not_offered_withdrawal(network, client):
    claim = build.submitted_claim(network)
    assert page("withdraw", claim) in client.get(page("detail", claim)).text
    network.operator.memberships.update(role="viewer")
    assert page("withdraw", claim) not in client.get(page("detail", claim)).text


def a_year_later(client, clock, *networks):
    """Approve a claim for each network in January 2023, then let 2022/23 end."""
    clock.move_to(datetime(2023, 1, 10, tzinfo=UTC))
    for network in networks:
        build.approved_claim(network)
    clock.move_to(datetime(2023, 4, 10, tzinfo=UTC))
    monthly_round()
    build.work()
    client.force_login(build.owner(networks[0]))
    return list(ClaimYear.objects.to_confirm())


def test_a_year_is_confirmed_only_when_both_answers_are_yes(network, client, clock):
    (year,) = a_year_later(client, clock, network)
    url = page("confirm", year)
    assert url in client.get("/").text
    assert len(errors(client.post(url, {"fully_settled": "yes"}))) == 1
    response = client.post(url, {"fully_settled": "yes", "mpans_up_to_date": "no"})
    assert response.url == reverse("uploads:mpans", args=[network.pk])
    assert ClaimYear.objects.to_confirm().exists()
    client.post(url, {"fully_settled": "yes", "mpans_up_to_date": "yes"})
    assert not ClaimYear.objects.to_confirm().exists()


def test_a_closed_network_gives_its_last_day_then_confirms_the_days_before(network, client, clock):
    (year,) = a_year_later(client, clock, network)
    end = client.post(page("confirm", year), {"fully_settled": "closed"}).url
    ending = {"ending": "closed"} | typed_date("last_day", 30, 9, 2022)
    response = client.post(end, ending, follow=True)
    assert "Confirm 2022/23" in words(response)
    assert "1 April 2022 to 30 September 2022" in words(response)


def test_several_years_are_confirmed_at_once_but_never_anothers(operator, network, client, clock):
    first, second, anothers = a_year_later(
        client, clock, network, build.network(operator), build.network()
    )
    url = reverse("claims:confirm_several")
    assert errors(client.post(url, {"years": [first.pk, anothers.pk]}))
    client.post(url, {"years": [first.pk, second.pk]})
    assert list(ClaimYear.objects.to_confirm()) == [anothers]
