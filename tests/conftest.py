import gc
from datetime import UTC, datetime

import pytest
import time_machine
from django.template.loader import render_to_string
from hypothesis import HealthCheck, settings

from portal.models import Role
from tests import build, needs
from tests.stack import stack  # noqa: F401

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=60,
    suppress_health_check=[HealthCheck.too_slow, HealthCheck.function_scoped_fixture],
)
settings.load_profile("seeded")


def pytest_itemcollected(item):
    uses_one = {"db", "transactional_db", "django_db_setup"} & set(item.fixturenames)
    if uses_one or any(map(item.get_closest_marker, ("django_db", "faults", "postgresql"))):
        item.add_marker("database")


def pytest_collection_finish():
    """Stop the garbage collector from walking all of Django again and again."""
    gc.freeze()


def pytest_runtest_setup(item):
    if item.get_closest_marker("postgresql"):
        needs.postgresql()


@pytest.fixture(autouse=True)
def clock():
    """Every test starts on the samples' first request date. `clock.move_to` changes the day."""
    with time_machine.travel(datetime(2026, 12, 21, 10, tzinfo=UTC)) as traveller:
        yield traveller


@pytest.fixture
def reviewer(db):
    return build.staff(Role.REVIEWER)


@pytest.fixture
def finance(db):
    return build.staff(Role.FINANCE)


@pytest.fixture
def real_pdfs():
    """Asks for statements as real PDFs, which take half a second each."""


@pytest.fixture(autouse=True)
def _statements_as_html(request, monkeypatch):
    if "real_pdfs" not in request.fixturenames:
        monkeypatch.setattr(
            "rebates.claims.statements.documents.render_pdf",
            lambda *args: render_to_string(*args).encode(),
        )
