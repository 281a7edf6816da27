import pytest
from django.urls import reverse

from rebates.networks.acceptance import accept_supplies
from rebates.networks.mpans import invented_mpan
from rebates.networks.registration import save_extract
from rebates.networks.supplies import listed_supplies, replace_list
from rebates.uploads.services import pasted_file, start_upload
from tariffs.method.supplies import ALWAYS, Supply
from tests import build

A, B, C = (invented_mpan(22, serial) for serial in (701, 702, 703))
HOME = "Domestic Aggregated"


def paste(client, network, text):
    return client.post(reverse("uploads:mpans", args=[network.pk]), {"pasted": text}, follow=True)


def confirm(client, page, **data):
    data |= {"action": "confirm", "step": page.context["upload"].step, "others": "remove"}
    return client.post(page.request["PATH_INFO"], data, follow=True)


def test_everyday_words_are_chosen_for_all_and_row_by_row_as_the_list_is_saved(client, network):
    page = paste(client, network, f"Flat,Tenant,MPAN\n1,Zebrawood,{A}\n2,,{B}\nLandlord,,{C}")
    assert "Zebrawood" not in page.text
    for_all, _, second, _ = page.context["questions"].fields
    confirm(client, page, **{for_all: "home", second: "shop"})
    assert [(s.label, s.use, s.tariff) for s in listed_supplies(network)] == [
        ("Flat 1", "home", HOME),
        ("Flat 2", "shop", ""),
        ("Landlord", "landlord", ""),
    ]


def test_forty_flats_with_a_move_in_date_keep_every_day_and_no_name(client, network):
    rows = (f"{n},Zebrawood,{invented_mpan(22, 800 + n)},05/11/2022" for n in range(1, 41))
    page = paste(client, network, "\n".join(["Flat,Tenant,MPAN,Move-in date", *rows]))
    assert "A move, or a change of supplier, does not" in page.text
    confirm(client, page)
    assert [supply.period for supply in listed_supplies(network)] == [ALWAYS] * 40
    assert "Zebrawood" not in str(page.context["upload"].report_data)


def test_bare_mpans_are_saved_with_no_answer(client, network):
    confirm(client, paste(client, network, f"{A}\n{B}"))
    assert listed_supplies(network) == [Supply(A), Supply(B)]


def test_an_answer_given_earlier_is_not_asked_for_again(client, network):
    by = {"kind": "list", "user": build.owner(network), "network": network}
    for answers, is_asked in (({}, True), ({"tariff": "home"}, False)):
        upload = start_upload(**by, files=[pasted_file(f"{A}\n{B}")], answers=answers)
        page = client.get(upload.get_absolute_url()).text
        assert ("What are these supplies?" in page) == is_asked
        assert "choose row by row" in page


def test_only_the_organisations_own_other_network_is_named_in_a_warning(client, network):
    build.network(network.operator, supplies=[Supply(A, tariff=HOME)], name="North Block")
    build.network(supplies=[Supply(B, tariff=HOME)], name="A stranger's block")
    page = paste(client, network, f"Flat,MPAN\n17,{A}\n18,{B}")
    [warning] = page.context["report"].warnings
    assert f"Your network North Block also lists Flat 17 ({A})." in warning.message


def test_a_date_typed_for_one_row_warns_that_it_shortens_the_claim(client, network):
    first_day = {"first_day_day": "5", "first_day_month": "11", "first_day_year": "2022"}
    row = {"mpan": A, "label": "Flat 17", "tariff": "home"} | first_day
    page = client.post(reverse("uploads:add_row", args=[network.pk]), row, follow=True)
    assert f"Flat 17 ({A}) earns nothing from 1 April 2022 to 4 November 2022" in page.text


def test_a_full_mpan_typed_for_one_row_keeps_its_llfc(client, network):
    row = {"mpan": f"01 801 010 {A}", "tariff": "unknown"}

    client.post(reverse("uploads:add_row", args=[network.pk]), row)

    assert network.supplies.get(mpan=A).llfc == "010"


def test_the_list_shows_the_operators_own_rows_and_which_await_acceptance(
    client, network, reviewer
):
    accept_supplies(network=network, reviewer=reviewer)
    added = Supply(A, label="Flat 17")
    replace_list(
        network=network, user=build.owner(network), supplies=[*listed_supplies(network), added]
    )
    save_extract(reviewer=reviewer, supplies=[Supply(A, tariff="LV Site Specific Band 4")])
    url = reverse("uploads:mpans", args=[network.pk])
    page = client.get(url)
    assert page.context["unaccepted"] == {A}
    assert "Band 4" not in page.text + paste(client, network, A).text
    assert [row.mpan for row, _ in client.get(url, {"q": "flat  17"}).context["rows"]] == [A]


@pytest.mark.parametrize(("role", "is_offered"), [("owner", True), ("viewer", False)])
def test_only_those_who_may_upload_readings_are_invited_to(client, network, role, is_offered):
    network.operator.memberships.update(role=role)

    page = client.get(reverse("metering:files", args=[network.pk]))

    assert ("Upload readings" in page.text) == is_offered


def test_a_reader_sees_the_list_and_no_way_to_change_it(client, network):
    network.operator.memberships.update(role="viewer")
    page = client.get(reverse("uploads:mpans", args=[network.pk])).text
    assert network.supplies.get().mpan in page
    assert "Change or end" not in page
    assert "Check my list" not in page
    assert client.get(reverse("uploads:add_row", args=[network.pk])).status_code == 403
    assert paste(client, network, A).status_code == 403
