import pytest
from django.db import connections

from tests import build
from tests.browser import Person, chromium


@pytest.fixture
def browser(transactional_db, monkeypatch):
    # Playwright leaves an event loop on this thread, so Django takes the test for asynchronous
    # code and gives it a connection of its own.
    monkeypatch.setenv("DJANGO_ALLOW_ASYNC_UNSAFE", "1")
    with chromium() as launched:
        yield launched
        connections.close_all()


@pytest.fixture
def arrive(stack, browser):
    """Brings someone to the site. A console error or policy violation of theirs fails the test."""
    people = []

    def arrive(user=None, kind=Person, **options):
        person = kind(browser, stack.url, **options)
        people.append(person)
        if user:
            person.sign_in(user.email, build.PASSWORD)
        else:
            person.open("/")
        return person

    yield arrive
    for person in people:  # pytest shows this if the test failed.
        print(person.page.url, person.main.all_inner_texts())
    assert [complaint for person in people for complaint in person.complaints] == []
