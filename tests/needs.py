"""What a test needs from the machine. Without it the test skips, or in CI fails."""

import os
import shutil
from pathlib import Path

import pytest
from django.db import connection

SHARED = Path(__file__).resolve().parents[2] / "shared"


def lacking(how_to_get_it):
    (pytest.fail if os.environ.get("CI") else pytest.skip)(how_to_get_it)


def shared(path):
    """The DNOs' workbooks cannot be committed, so their tests skip even in CI."""
    if not (SHARED / path).exists():
        pytest.skip(f"Needs ../shared/{path}: put the project's shared folder beside the checkout.")
    return SHARED / path


def chromium():
    """The headless shell comes first, as it takes much less CPU than the whole browser."""
    names = ("chromium-headless-shell", "chromium", "chromium-browser")
    found = next(filter(None, map(shutil.which, names)), None)
    return found or lacking("Needs Chromium on PATH: sudo apt-get install chromium")


def postgresql():
    if connection.vendor != "postgresql":
        lacking("Needs PostgreSQL: set DATABASE_URL, for example to postgres:///portal")
