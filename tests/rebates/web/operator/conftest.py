import pytest

from tests import build


@pytest.fixture
def operator(db, client):
    """An operator whose first user is signed in to `client`."""
    registered = build.operator()
    client.force_login(build.owner(registered))
    return registered


@pytest.fixture
def network(operator):
    return build.network(operator)
