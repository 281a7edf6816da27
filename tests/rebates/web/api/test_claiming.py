import gzip
from datetime import date

import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection
from django.test.utils import CaptureQueriesContext

from rebates.claims.models import Claim
from rebates.demo import SAMPLES
from tariffs.reference import load_reference
from tests import build

ADDRESS = {"address": "1 Example Quay", "postcode": "ex1 1aa"}
DECLARATIONS = {"declarations": ["supplier", "mpan", "meter", "no_boundary_meter"]}


def post(api, path, data=None, status=(200, 201), format="json"):
    response = api.post(f"/api/v1/{path}/", data, format=format)
    assert response.status_code in status, response.content
    return response.json()


def get(api, path):
    response = api.get(f"/api/v1/{path}")
    assert response.status_code == 200, response.content
    return response.json()


def upload(api, network, kind, name, content):
    data = {"network": network, "kind": kind, "files": [SimpleUploadedFile(name, content)]}
    started = post(api, "uploads", data, format="multipart")
    build.work()
    return get(api, f"uploads/{started['id']}/")


def test_a_whole_claim_is_made_through_the_api_alone(api_as, reviewer, finance):
    load_reference(22)
    api = api_as(build.user())
    contact = {"contact_name": "Harbour office", "contact_email": "office@example.com"}
    operator = post(
        api,
        "operators",
        {"name": "Sample Harbour", "company_number": "sc 9901"} | ADDRESS | contact,
    )
    bank = {"account_name": "Sample Harbour", "sort_code": "00-00-01", "account_number": "00000011"}
    paid_to = post(
        api, f"operators/{operator['id']}/bank-account", bank | {"password": build.PASSWORD}
    )
    assert (operator["company_number"], operator["postcode"]) == ("SC009901", "EX1 1AA")
    assert paid_to["bank_account"] == "Account ending 0011"

    site = {"operator": operator["id"], "name": "Sample Port", "area": 22, "boundary": "HV"}
    settled = {"arrangement": "fully_settled", "fully_settled_from": "2019-06-01"}
    network = post(api, "networks", site | settled | ADDRESS)["id"]
    claim = post(api, "claims", {"network": network})["id"]
    refusal = post(api, f"claims/{claim}/submit", DECLARATIONS, status=[400])
    assert set(refusal["missing"]) == {"mpans", "evidence"}

    readings = gzip.decompress((SAMPLES / "port/readings-D0036.txt.gz").read_bytes())
    for kind, content in [("list", (SAMPLES / "port/mpans.csv").read_bytes()), ("usage", readings)]:
        preview = upload(api, network, kind, "file.txt", content)
        assert preview["status"] == "ready"
        post(api, f"uploads/{preview['id']}/confirm")
        build.work()
    diagram = {
        "network": network,
        "kind": "diagram",
        "file": SimpleUploadedFile("a.pdf", build.PDF),
    }
    post(api, "evidence", diagram, format="multipart")
    submitted = post(api, f"claims/{claim}/submit", DECLARATIONS)
    build.work()

    [year] = get(api, f"years/?claim={claim}&year=2022")["results"]
    assert (submitted["status"], year["calculation"]["total"]) == ("submitted", "8003.41")
    lines = get(api, f"calculations/{year['calculation']['id']}/lines/?page_size=2")
    assert (lines["count"], lines["results"][0]["rebate"]) == (16, "3032.93")
    working = get(api, f"calculations/{year['calculation']['id']}/working/")
    assert working["tariffs"][0]["average_rebate"] == "52.55"

    build.approve(Claim.objects.get(pk=claim), reviewer)
    build.work()
    [statement] = get(api, "statements/")["results"]
    document = api.get(f"/api/v1/statements/{statement['id']}/pdf/", HTTP_ACCEPT="application/pdf")
    assert "£8,003.41" in document.getvalue().decode()
    report = get(api_as(finance), "reports/annual/?year=2022&area=22")
    assert [(g["name"], g["amounts"]["rebate"]) for g in report["groups"]] == [
        ("Sample Harbour", "8003.41")
    ]
    csv = api_as(finance).get("/api/v1/reports/annual/file/?year=2022")
    assert b"8003.41" in csv.getvalue()


def test_a_repeated_submission_changes_nothing(api_as, clock):
    claim = build.draft_claim()
    api = api_as(build.owner(claim))
    first = post(api, f"claims/{claim.pk}/submit", DECLARATIONS)
    build.work()
    sent = len(mail.outbox)

    clock.move_to(date(2027, 1, 5))
    assert post(api, "claims", {"network": claim.network_id})["id"] == claim.pk
    again = post(api, f"claims/{claim.pk}/submit", DECLARATIONS)
    build.work()

    assert (again["reference"], again["request_date"]) == (first["reference"], "2026-12-21")
    assert len(mail.outbox) == sent


def test_an_uploads_question_is_answered_by_its_key(api_as):
    network = build.network(supplies=[])
    api = api_as(build.owner(network))
    asking = upload(api, network.pk, "list", "list.csv", b"MPAN\n2299990001239\n")

    [question] = asking["report"]["questions"]
    post(
        api, f"uploads/{asking['id']}/answer", {"answers": {question["key"]: "Domestic Aggregated"}}
    )
    post(api, f"uploads/{asking['id']}/confirm")

    assert [row["tariff"] for row in get(api, "mpans/")["results"]] == ["Domestic Aggregated"]


def test_a_row_of_the_list_is_added_ended_and_removed(api_as):
    network = build.network(supplies=[])
    api = api_as(build.owner(network))
    row = {"network": network.pk, "mpan": "22 9999 0001 239", "tariff": "domestic aggregated"}

    url = f"/api/v1/mpans/{post(api, 'mpans', row)['id']}/"
    assert "already on the list" in post(api, "mpans", row, status=[400])["detail"]
    assert "mpan" in post(api, "mpans", row | {"mpan": "2299990001238"}, status=[400])
    api.put(url, row | {"last_day": "2023-01-31"}, format="json")
    assert network.supplies.get().last_day == date(2023, 1, 31)
    assert api.delete(url).status_code == 204
    assert not network.supplies.exists()


@pytest.mark.parametrize(
    ("change", "field"),
    [
        ({"postcode": "nowhere"}, "postcode"),
        ({"fully_settled_from": None}, "fully_settled_from"),
        ({"fully_settled_from": "2030-01-01"}, "fully_settled_from"),
        ({"area": 99}, "area"),
    ],
)
def test_a_network_is_checked_as_on_the_pages(api_as, change, field):
    network = build.network()

    response = api_as(build.owner(network)).patch(
        f"/api/v1/networks/{network.pk}/", change, format="json"
    )

    assert (response.status_code, list(response.json())) == (400, [field])


def test_a_network_can_be_added_by_someone_who_is_not_sure(api_as):
    operator = build.operator()
    known = {"operator": operator.pk, "name": "Court", "area": 22, "arrangement": "fully_settled"}
    doubts = {"is_boundary_unsure": True, "is_fully_settled_from_approximate": True}
    said = {"boundary": "HV", "wires_owner": "operator", "claimant_capacity": "agent"}

    network = post(api_as(build.owner(operator)), "networks", known | ADDRESS | doubts | said)

    assert (network["boundary"], network["fully_settled_from"]) == ("LV", "2022-03-31")
    assert (network["wires_owner"], network["claimant_capacity"]) == ("operator", "agent")


LISTS = [
    "operators",
    "networks",
    "mpans",
    "evidence",
    "claims",
    "years",
    "calculations",
    "statements",
]


def test_another_operators_records_are_neither_listed_nor_usable(api_as):
    claim = build.approved_claim()
    own, other = api_as(build.owner(claim)), api_as(build.user())

    for name in LISTS:
        first = get(own, f"{name}/")["results"][0]
        assert get(other, f"{name}/")["count"] == 0
        assert other.get(f"/api/v1/{name}/{first['id']}/").status_code == 404
    assert (
        "does not exist"
        in post(other, "claims", {"network": claim.network_id}, [400])["network"][0]
    )


def test_lists_take_the_same_queries_however_long(api_as):
    operator = build.operator()
    api = api_as(build.owner(operator))

    def queries():
        build.approved_claim(run_by=operator)
        get(api, "")
        with CaptureQueriesContext(connection) as captured:
            for name in LISTS:
                get(api, f"{name}/")
        return len(captured)

    assert queries() == queries()
