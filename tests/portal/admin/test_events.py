import csv
import io

from django.urls import reverse

from portal import audit
from portal.models import Event, Role
from portal.staff import invite_staff
from rebates.web.api.tokens import issue_token
from tests import build

LOG = "/admin/portal/event/"


def page_of(event):
    return reverse("admin:portal_event_change", args=[event.pk])


def test_an_auditor_reads_the_log_of_their_own_areas_and_its_operators(client, db):
    build.network(build.operator(name="Near Estates"), name="Near Wharf", area=22)
    build.network(build.operator(name="Far Estates"), name="Far Wharf", area=18)
    client.force_login(build.staff(Role.AUDITOR, areas=[22]))
    far, near = Event.objects.filter(action="operator.registered")

    page = client.get(LOG).text

    assert "Network: Near Wharf" in page
    assert "Operator: Near Estates" in page
    assert "Far " not in page
    assert "postcode: EX1 1AA" in client.get(page_of(near)).text
    assert client.get(page_of(far)).status_code == 404


def test_an_auditor_does_not_read_about_the_accounts_of_another_areas_operators(db):
    near, far = (build.owner(build.network(area=area)) for area in (22, 18))
    for user in (near, far):
        issue_token(user=user, name="Billing system")

    events = Event.objects.visible_to(build.staff(Role.AUDITOR, areas=[22]))

    assert [event.actor for event in events.filter(action="token.issued")] == [near]


def test_the_log_is_for_auditors_and_cannot_be_changed(client, db):
    build.network()
    event = Event.objects.first()
    client.force_login(build.staff(Role.REVIEWER, Role.CHARGING, Role.FINANCE))
    assert client.get(LOG).status_code == 403

    client.force_login(build.user(is_staff=True, is_superuser=True))
    assert client.post(page_of(event), {"summary": "Nothing"}).status_code == 403
    assert client.post(f"{LOG}{event.pk}/delete/", {"post": "yes"}).status_code == 403


def exported(client, query=""):
    content = client.get(f"{LOG}export/{query}").getvalue().decode("utf-8-sig")
    return list(csv.DictReader(io.StringIO(content)))


def test_an_export_holds_the_auditors_areas_as_text_and_is_itself_logged(client, db, monkeypatch):
    monkeypatch.setattr("portal.log_export.BATCH", 2)
    near = build.network(build.operator(name="Near Estates"), area=22)
    build.network(build.operator(name="Far Estates"), area=18)
    audit.record(near, "network.noted", "=1+1", actor=None)
    auditor = build.staff(Role.AUDITOR, areas=[22])
    visible = list(Event.objects.visible_to(auditor).order_by("pk"))
    client.force_login(auditor)

    rows = exported(client)

    assert [(int(row["id"]), row["digest"]) for row in rows] == [(e.pk, e.digest) for e in visible]
    assert "Far" not in str(rows)
    assert rows[-1]["summary"] == "'=1+1"
    assert Event.objects.get(action="log.exported").actor == auditor


def test_an_export_follows_the_lists_search(client, db):
    owner = build.owner(build.network())
    client.force_login(build.staff(Role.AUDITOR))

    assert f"{LOG}export/?q=bank" in client.get(f"{LOG}?q=bank&p=1").text
    [row] = exported(client, "?q=bank")
    assert (row["action"], row["actor_email"]) == ("bank.changed", owner.email)


def test_an_auditor_sees_who_holds_each_role_in_their_areas_and_who_gave_it(client, db):
    administrator = build.user(is_staff=True, is_superuser=True, email="it@dno.example")
    roles = {Role.FINANCE: [18, 22]}
    invite_staff(administrator=administrator, email="pay@dno.example", name="Payer", roles=roles)
    elsewhere = build.staff(Role.REVIEWER, areas=[18])
    client.force_login(build.staff(Role.AUDITOR, areas=[22]))

    page = client.get(f"{LOG}roles/").text

    assert "Payer (pay@dno.example)" in page
    assert "Finance in 22<" in page
    assert "Given by it@dno.example on 21 December 2026" in page
    assert elsewhere.email not in page
