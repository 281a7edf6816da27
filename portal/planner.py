"""PostgreSQL's planner settings, for the portal's own connections."""

from typing import Any

from django.db.backends.base.base import BaseDatabaseWrapper

# The defaults suit spinning disks and long reports. With them, a page that wants a few hundred
# MPANs reads the whole table. A value that an administrator has set is left alone.
TUNE = """
    SELECT set_config(name, wanted, false)
    FROM pg_settings
    JOIN (VALUES ('random_page_cost', '1.1'), ('jit', 'off')) AS ours (name, wanted) USING (name)
    WHERE source = 'default'
"""


def tune_planner(*, connection: BaseDatabaseWrapper, **kwargs: Any) -> None:
    if connection.vendor == "postgresql":
        connection.connection.execute(TUNE)
