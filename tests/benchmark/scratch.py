"""A PostgreSQL database that lasts as long as the run."""

import os
import secrets
import sys
from contextlib import contextmanager
from urllib.parse import urlsplit

import psycopg

LOCAL_SERVER = "postgres:///postgres"
REMEDY = (
    "Start PostgreSQL, or set DATABASE_URL to a server on which you may create a database, such as "
    "postgres://user:password@127.0.0.1/postgres. The database that it names is not touched."
)


@contextmanager
def scratch_database():
    """Yields its URL."""
    server = urlsplit(os.environ.get("DATABASE_URL") or LOCAL_SERVER)
    if not server.scheme.startswith("postgres"):
        sys.exit(f"The benchmark needs PostgreSQL, but DATABASE_URL is for another kind. {REMEDY}")

    def url_of(database):
        return f"postgres://{server.netloc}/{database}{'?' * bool(server.query)}{server.query}"

    def execute(statement):
        with psycopg.connect(url_of("postgres"), autocommit=True, connect_timeout=5) as connection:
            connection.execute(statement)

    name = f"portal_bench_{secrets.token_hex(4)}"
    try:
        execute(f"CREATE DATABASE {name}")
    except psycopg.Error as error:
        sys.exit(f"The benchmark could not create its database: {str(error).strip()}\n{REMEDY}")
    try:
        yield url_of(name)
    finally:
        execute(f"DROP DATABASE {name} WITH (FORCE)")
