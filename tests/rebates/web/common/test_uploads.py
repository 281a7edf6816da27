from datetime import date

import pytest
from django.core.files.base import ContentFile
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from portal.models import Role
from rebates.networks.mpans import invented_mpan
from rebates.networks.supplies import effective_supplies, listed_supplies, replace_list
from rebates.uploads import services
from rebates.uploads.cleaning import delete_unused_uploads
from rebates.uploads.models import Upload
from tariffs.method.periods import Period
from tariffs.method.supplies import Supply
from tests import build
from tests.reading import words
from tests.rebates.metering import layouts

A, B = (invented_mpan(22, serial) for serial in (1, 2))
HOME, SHOP = "Domestic Aggregated", "Non-Domestic Aggregated Band 1"
READINGS = f"MPAN,Start (UTC),kWh\n{A},2022-07-01 00:00,0.4\n{A},2022-07-01 00:30,0.5\n"


@pytest.fixture
def network(db, client):
    """With one home, and its operator signed in."""
    added = build.network(supplies=[Supply(A, tariff=HOME)])
    client.force_login(build.owner(added))
    return added


def paste(client, network, text):
    return client.post(reverse("uploads:mpans", args=[network.pk]), {"pasted": text}, follow=True)


def press(client, page, action, **data):
    data = {"action": action, "step": page.context["upload"].step} | data
    return client.post(page.request["PATH_INFO"], data, follow=True)


def answer(client, page, reply):
    [name] = page.context["form"].fields
    return press(client, page, "answer", **{name: reply})


def file(text):
    return ContentFile(text.encode(), "file.csv")


def test_an_operator_pastes_an_mpan_chooses_its_tariff_and_keeps_the_others(client, network):
    asking = paste(client, network, f"MPAN,LLFC\n{B},ZZ9")
    assert "Answer this question" in answer(client, asking, "").text
    preview = answer(client, asking, SHOP)
    assert "Say whether to keep" in press(client, preview, "confirm").text
    assert "We saved your MPAN list" in press(client, preview, "confirm", others="keep").text
    assert listed_supplies(network) == [Supply(A, tariff=HOME), Supply(B, tariff=SHOP, llfc="ZZ9")]


def test_a_stale_page_cannot_confirm_different_answers(client, network):
    stale = answer(client, paste(client, network, f"MPAN,LLFC\n{A},ZZ9"), HOME)
    answer(client, press(client, stale, "forget"), SHOP)
    assert "changed after you opened" in press(client, stale, "confirm").text
    assert listed_supplies(network) == [Supply(A, tariff=HOME)]


def test_problems_are_shown_by_row_and_column_as_text(client, network):
    page = paste(client, network, f"MPAN,Tariff\n{A},<b>Flat</b>")
    assert "Row 2, column B (Tariff)" in page.text
    assert "&lt;b&gt;Flat" in page.text
    assert "Confirm and save" not in page.text


def test_a_refused_paste_comes_back_to_be_put_right(client, network):
    refused = paste(client, network, f"{B}\n2299990001238")
    assert f"{B}\n2299990001238</textarea>" in client.get(refused.context["again_url"]).text


def test_an_empty_form_asks_for_a_file_or_mpans(client, network):
    assert "Choose a file, or paste" in paste(client, network, " ").text
    assert "Choose a file" in client.post(reverse("uploads:usage", args=[network.pk])).text


def test_an_unfinished_upload_is_pointed_out_until_it_is_discarded(client, network):
    asking = paste(client, network, B)
    assert "You have not finished" in client.get(reverse("uploads:mpans", args=[network.pk])).text
    assert "You have not finished" not in press(client, asking, "discard").text


def test_a_large_upload_shows_progress_until_the_worker_has_read_it(client, network, monkeypatch):
    monkeypatch.setattr(services, "MAX_BYTES_AT_ONCE", 0)
    url = reverse("uploads:usage", args=[network.pk])
    assert "<progress" in client.post(url, {"file": [file(READINGS)]}, follow=True).text
    build.work()
    preview = client.get(Upload.objects.get().get_absolute_url())
    assert "data-live" not in preview.text
    assert "0.900" in preview.text


def test_an_operator_adds_ends_and_removes_one_mpan(client, network):
    add = reverse("uploads:add_row", args=[network.pk])
    assert "already on the list" in client.post(add, {"mpan": A, "tariff": SHOP}).text
    assert "South Scotland" in client.post(add, {"mpan": invented_mpan(18, 1), "tariff": SHOP}).text
    client.post(add, {"mpan": B, "tariff": SHOP})
    first, second = network.supplies.all()
    last_day = {"last_day_day": "30", "last_day_month": "6", "last_day_year": "2022"}
    change = reverse("uploads:change_row", args=[network.pk, second.pk])
    client.post(change, {"mpan": B, "tariff": SHOP} | last_day)
    remove = reverse("uploads:remove_row", args=[network.pk, first.pk])
    assert "will earn no rebate" in client.get(remove).text
    client.post(remove)
    assert listed_supplies(network) == [Supply(B, Period(date.min, date(2022, 6, 30)), SHOP)]


@pytest.mark.parametrize(
    "supply",
    [Supply(A, llfc="010"), Supply(A, tariff="LV Site Specific No Residual", is_storage=True)],
)
def test_saving_a_row_as_it_is_shown_changes_nothing(client, network, supply):
    replace_list(network=network, user=build.owner(network), supplies=[supply])
    url = reverse("uploads:change_row", args=[network.pk, network.supplies.get().pk])
    shown = client.get(url).context["form"].initial
    assert client.post(url, {"mpan": A, "tariff": shown["tariff"]}).status_code == 302
    assert listed_supplies(network) == [supply]


def test_a_long_list_is_paged_and_searched_with_no_more_queries(client, network):
    def queries():
        with CaptureQueriesContext(connection) as captured:
            client.get(url)
        return len(captured)

    url = reverse("uploads:mpans", args=[network.pk])
    few, homes = queries(), build.homes(120)
    replace_list(network=network, user=build.owner(network), supplies=homes)
    assert queries() == few
    assert homes[-1].mpan not in client.get(url).text
    assert len(client.get(url, {"q": homes[-1].mpan}).context["rows"]) == 1


def test_another_operator_reaches_nothing(client, network):
    upload = paste(client, network, B).context["upload"]
    row = network.supplies.get()
    urls = [
        *(reverse(f"uploads:{name}", args=[network.pk]) for name in ("mpans", "usage", "add_row")),
        *(
            reverse(f"uploads:{name}_row", args=[network.pk, row.pk])
            for name in ("change", "remove")
        ),
        *(reverse("uploads:download_list", args=[network.pk, end]) for end in ("csv", "xlsx")),
        reverse("uploads:file", args=[upload.pk, upload.originals[0].pk]),
        upload.get_absolute_url(),
    ]
    assert {client.get(url).status_code for url in urls} == {200}
    client.force_login(build.owner(build.operator()))
    assert {send(url).status_code for url in urls for send in (client.get, client.post)} == {404}


def staff_upload(client, reviewer, query, **data):
    client.force_login(reviewer)
    url = reverse("admin:uploads_upload_new", query=query)
    assert client.get(url).status_code == 200
    return press(client, client.post(url, data, follow=True), "confirm").context["upload"]


def test_a_reviewer_loads_an_extract_and_sees_the_differences(client, network, reviewer):
    staff_upload(client, reviewer, {"kind": "extract"}, file=file(f"MPAN,Tariff\n{A},{SHOP}"))
    assert effective_supplies(network) == [Supply(A, tariff=SHOP)]
    listed = client.get(reverse("admin:uploads_upload_list", args=[network.pk]))
    assert "differ for 1 MPAN" in listed.text
    assert SHOP in client.get(reverse("admin:uploads_upload_differences", args=[network.pk])).text
    assert "file.csv" in client.get(reverse("admin:uploads_upload_changelist")).text


def test_a_reviewer_uploads_a_list_for_an_operator(client, network, reviewer):
    query = {"kind": "list", "network": network.pk}
    staff_upload(client, reviewer, query, pasted=f"MPAN,Tariff\n{A},{SHOP}")
    assert listed_supplies(network) == [Supply(A, tariff=SHOP)]


def test_a_reviewer_uploads_a_billing_extract(client, network, reviewer):
    bills = (
        f"MPAN,From,To,Red kWh,Amber kWh,Green kWh,Amount billed\n{A},1/4/22,30/4/22,1,2,3,45.67"
    )
    upload = staff_upload(client, reviewer, {"kind": "billing"}, file=[file(bills)])
    assert upload.status == "saved"
    assert "£45.67" in client.get(upload.get_absolute_url()).text


def test_readings_that_staff_upload_are_hidden_from_the_operator(client, network, reviewer):
    query = {"kind": "usage", "network": network.pk}
    upload = staff_upload(client, reviewer, query, file=[file(READINGS)])
    assert upload.status == "saved"
    client.force_login(build.owner(network))
    assert "file.csv" not in client.get(reverse("uploads:usage", args=[network.pk])).text
    assert client.get(reverse("uploads:detail", args=[upload.pk])).status_code == 404
    original = reverse("uploads:file", args=[upload.pk, upload.originals[0].pk])
    assert client.get(original).status_code == 404


def test_staff_are_kept_to_their_roles_and_areas(client, network):
    new = reverse("admin:uploads_upload_new", query={"network": network.pk})
    listed = reverse("admin:uploads_upload_list", args=[network.pk])
    for user, statuses in [
        (build.staff(Role.REVIEWER, areas=[22]), (200, 200)),
        (build.staff(Role.REVIEWER, areas=[18]), (404, 404)),
        (build.staff(Role.AUDITOR), (403, 200)),
        (build.staff(Role.FINANCE), (403, 403)),
    ]:
        client.force_login(user)
        assert (client.get(new).status_code, client.get(listed).status_code) == statuses


def send(client, network, *contents):
    files = [file(content) for content in contents]
    return client.post(reverse("uploads:usage", args=[network.pk]), {"file": files}, follow=True)


def field_named(page, form, label):
    [name] = (name for name, field in page.context[form].fields.items() if field.label == label)
    return name


UNZONED = READINGS.replace(" (UTC)", "")


def test_an_answer_is_remembered_for_the_layout_and_the_organisation(client, network):
    asking = send(client, network, UNZONED)
    assert "How we read it" in asking.text
    press(client, answer(client, asking, "utc"), "confirm")
    next_month = send(client, network, UNZONED.replace("07-01", "08-01"))
    assert "with the same layout: UTC, which is GMT all year" in words(next_month)
    other_layout = send(client, network, UNZONED.replace("Start", "From"))
    assert other_layout.context["upload"].status == "asking"
    stranger = build.network(supplies=[Supply(A, tariff=HOME)])
    client.force_login(build.owner(stranger))
    assert send(client, stranger, UNZONED).context["upload"].status == "asking"


def test_an_answer_is_remembered_only_once_saved_and_until_it_is_changed(client, network):
    press(client, answer(client, send(client, network, UNZONED), "clock"), "discard")
    press(client, answer(client, send(client, network, UNZONED), "utc"), "confirm")
    assert (
        press(client, send(client, network, UNZONED), "forget").context["upload"].status == "asking"
    )
    assert send(client, network, UNZONED).context["upload"].status == "asking"


def test_a_column_can_be_changed_on_a_refusal_and_stays_changed(client, network):
    content = f"MPAN,Start (UTC),Main kWh,Check kWh\n{A},2022-07-01 00:00,0.4,0.7\n"
    refused = send(client, network, content)
    assert "columns C (Main kWh) and D (Check kWh)" in words(refused)
    change = {field_named(refused, "columns", "Column D"): "ignore"}
    press(client, press(client, refused, "reread", **change), "confirm")
    later = words(send(client, network, content))
    assert "Column D: Not used" in later
    assert "0.4 a day" in later


def test_the_average_day_is_in_clock_time(client, network):
    # 00:30 UTC is 01:30 in July. The two days' means are 0.6 and 1.0 kWh.
    content = f"{READINGS}{A},2022-07-02 00:00,0.8\n{A},2022-07-02 00:30,1.5\n"
    assert "1.6 a day, highest at 01:30 with 1" in words(send(client, network, content))


@pytest.mark.parametrize(("year", "is_outside"), [("2021", True), ("2022", False)])
def test_readings_wholly_outside_the_claim_get_a_warning(client, network, year, is_outside):
    page = send(client, network, READINGS.replace("2022", year))
    assert ("outside the days that can be claimed" in page.text) == is_outside


def test_the_wrong_kind_of_file_is_named_and_can_be_read_as_the_right_one(client, network):
    refused = send(client, network, f"MPAN,Tariff\n{A},{SHOP}\n")
    assert "This file holds a list of MPANs, not half-hourly readings." in refused.text
    press(client, press(client, refused, "change_kind"), "confirm")
    assert listed_supplies(network) == [Supply(A, tariff=SHOP)]
    refused = paste(client, network, layouts.daily(layouts.usage(layouts.SUMMER, mpan=A)))
    assert len(refused.context["report"].problems) == 1
    assert "An average day" in press(client, refused, "change_kind").text


def test_a_row_of_a_list_can_be_mended_or_left_out_on_the_page(client, network):
    typo = B[:-1] + str((int(B[-1]) + 1) % 10)
    refused = paste(client, network, f"Flat,MPAN\nFlat 1,{A}\nFlat 17,{typo}\nFlat 18,229999")
    changes = {
        field_named(refused, "corrections", "MPAN for Flat 17"): B,
        field_named(refused, "corrections", "Leave out Flat 18"): "on",
    }
    press(client, press(client, refused, "reread", **changes), "confirm")
    assert [(s.mpan, s.label) for s in listed_supplies(network)] == [(A, "Flat 1"), (B, "Flat 17")]


def test_too_many_files_get_our_advice(client, network):
    assert "Upload up to 100 files, or a zip of more." in send(client, network, *["x"] * 101).text


def test_unused_uploads_are_deleted_after_a_day_and_saved_ones_are_kept(client, network, clock):
    press(client, send(client, network, READINGS), "confirm")
    press(client, send(client, network, READINGS), "discard")
    refused = paste(client, network, "MPAN\nMrs Example")
    files = [upload.originals[0].content for upload in Upload.objects.order_by("pk")]

    def kept_after(hours):
        clock.shift(hours * 3600)
        delete_unused_uploads()
        build.work()
        return [content.storage.exists(content.name) for content in files]

    assert kept_after(23) == [True, True, True]
    assert kept_after(2) == [True, False, False]
    client.force_login(build.owner(network))
    page = client.get(refused.request["PATH_INFO"]).text
    assert "we have deleted the file" in page
    assert "Mrs Example" not in page
