import pytest
from django.db import connection

pytestmark = pytest.mark.postgresql


def test_a_connection_does_not_plan_with_postgresqls_defaults(db):
    with connection.cursor() as cursor:
        cursor.execute("SELECT source FROM pg_settings WHERE name IN ('random_page_cost', 'jit')")

        assert "default" not in {source for (source,) in cursor}
