import pytest
from rest_framework.test import APIClient

from rebates.web.api.tokens import issue_token


@pytest.fixture
def api_as(db):
    def client_for(user):
        return APIClient(headers={"Authorization": f"Bearer {issue_token(user=user, name='Test')}"})

    return client_for
