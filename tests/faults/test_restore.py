"""The back-up and restore of docs/operations.md."""

import contextlib
import os
import shutil
import sqlite3
import subprocess

import pytest
from django.db import connection

from tests import build, needs

pytestmark = pytest.mark.faults


@contextlib.contextmanager
def restored_postgresql(folder):
    if not shutil.which("pg_dump"):
        needs.lacking("Needs pg_dump on PATH: sudo apt-get install postgresql-client")
    server = connection.settings_dict
    where = {f"PG{key}": str(server[key]) for key in ("HOST", "PORT", "USER", "PASSWORD")}
    copy, dump = f"{server['NAME']}_restored", folder / "portal.dump"

    def run(*command):
        subprocess.run(command, env=os.environ | {k: v for k, v in where.items() if v}, check=True)

    run("pg_dump", "--format=custom", f"--file={dump}", server["NAME"])
    run("createdb", copy)
    try:
        run("pg_restore", "--no-owner", "--exit-on-error", f"--dbname={copy}", dump)
        yield copy
    finally:
        run("dropdb", copy)


@contextlib.contextmanager
def restored_sqlite(folder):
    with contextlib.closing(sqlite3.connect(folder / "portal.sqlite3")) as copy:
        connection.connection.backup(copy)
    yield str(folder / "portal.sqlite3")


def test_verify_passes_on_a_restored_copy_once_its_files_are_back(stack, settings, tmp_path):
    build.approved_claim()
    build.work()
    restore = restored_postgresql if connection.vendor == "postgresql" else restored_sqlite

    with restore(tmp_path) as database:
        shutil.copy(settings.DATA_DIR / "secret-key", tmp_path)
        copy = {"PORTAL_DATA_DIR": str(tmp_path), "STACK_DATABASE": database}
        without_files = stack.command("verify", **copy)
        shutil.copytree(settings.MEDIA_ROOT, tmp_path / "files")
        whole = stack.command("verify", **copy)

    assert without_files.returncode == 1
    assert "missing" in without_files.stdout
    assert whole.returncode == 0, whole.stdout + whole.stderr
    assert "No differences in 1 statement" in whole.stdout
