import pytest
from django.urls import reverse

from portal.models import Role
from tests import build
from tests.desk import Desk

pytestmark = pytest.mark.usefixtures("db")


def menu_links(desk):
    return [link for menu in desk.get("index").context["menus"] for link in menu.links]


@pytest.mark.parametrize("role", [*Role, "administrator"])
def test_the_navigation_offers_only_pages_that_open(role):
    person = (
        build.staff(role) if role in list(Role) else build.user(is_staff=True, is_superuser=True)
    )
    desk = Desk(person)
    links = menu_links(desk)

    assert links
    for link in links:
        page = desk.client.get(link.url)
        assert page.status_code == 200, link
        assert [menu.current for menu in page.context["menus"] if menu.current] == [link]


def test_only_reviewers_are_offered_years_to_approve():
    def labels(role):
        return [link.label for link in menu_links(Desk(build.staff(role)))]

    assert [role for role in Role if "Years to approve" in labels(role)] == [Role.REVIEWER]


def test_staff_with_no_role_are_told_whom_to_ask():
    assert "You have no role yet" in Desk(build.staff()).read("index")


def test_djangos_own_account_pages_lead_to_the_portals(reviewer):
    desk = Desk(reviewer)

    assert desk.get("logout").url == reverse("account_logout")
    assert desk.get("password_change").url == reverse("account_change_password")
