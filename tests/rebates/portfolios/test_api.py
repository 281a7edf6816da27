from datetime import UTC, datetime

from django.core.files.uploadedfile import SimpleUploadedFile
from rest_framework.test import APIClient

from rebates.claims.annual import monthly_round
from rebates.claims.models import Claim, ClaimYear, Declaration
from rebates.web.api.tokens import issue_token
from tariffs.reference import load_reference
from tests import build, portfolios


def test_a_portfolio_is_made_sent_confirmed_and_exported_through_the_api(db, clock):
    clock.move_to(datetime(2023, 1, 10, tzinfo=UTC))
    load_reference(22)
    agent = build.user()
    api = APIClient(headers={"Authorization": f"Bearer {issue_token(user=agent, name='Test')}"})

    def post(path, data=None, format="json", status=200):
        response = api.post(f"/api/v1/{path}/", data, format=format)
        assert response.status_code == status, response.content
        return response.data

    file = SimpleUploadedFile("blocks.csv", portfolios.spreadsheet(3, 1))
    answers = {"wires_owner": "operator", "boundary": "LV"}
    made = post(
        "portfolios", {"file": file, "use": "home"} | portfolios.AGENT | answers, "multipart", 201
    )
    assert post(f"uploads/{made['upload']}/confirm")["status"] == "saved"
    own = f"portfolios/{made['id']}"
    first, second, third = api.get(f"/api/v1/{own}/blocks/").json()["results"]
    assert first["needs"] == ["evidence", "your authority to act", "the client's bank details"]

    post(f"{own}/remove", {"claims": [third["claim"]]})
    post(f"{own}/answer", answers | {"boundary": "HV", "claims": [second["claim"]]})
    files = [SimpleUploadedFile("all.zip", portfolios.evidence_zip([1, 2, 3]))]
    assert len(post(f"{own}/evidence", {"files": files}, "multipart")["unmatched"]) == 1
    post(f"{own}/authority", {"operators": [first["operator"], second["operator"]]})
    account = portfolios.ACCOUNT | {"password": build.PASSWORD}
    for block in (first, second):
        post(f"operators/{block['operator']}/bank-account", account)
    post(f"operators/{first['operator']}/bank-account", account, status=403)
    post(f"{own}/submit", {"declarations": ["mpan"]}, status=400)
    sent = post(f"{own}/submit", {"declarations": Declaration.values})
    assert sent == {"sent": [first["claim"], second["claim"]], "left": {}}
    claims = Claim.objects.order_by("pk")
    assert [claim.network.boundary for claim in claims] == ["LV", "HV"]

    build.work()
    for claim in claims:
        build.approve(claim)
    clock.move_to(datetime(2023, 4, 10, tzinfo=UTC))
    monthly_round()
    build.work()
    years = list(ClaimYear.objects.to_confirm().values_list("pk", flat=True))
    assert len(years) == 2
    post("portfolios/confirm-years", {"years": years}, status=204)
    assert not ClaimYear.objects.to_confirm().exists()
    assert api.get("/api/v1/portfolios/export/").getvalue().startswith(b"PK")
