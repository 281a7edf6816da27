from django.urls import reverse

from portal.models import Event, Role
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
