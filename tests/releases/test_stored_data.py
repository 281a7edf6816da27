"""What a release stored opens whole. The data is the demo, as release ef9a83b wrote it."""

import json
import os
import subprocess
import sys
import tarfile
from pathlib import Path
from urllib.parse import urlsplit

import psycopg
import pytest

RELEASE = Path(__file__).parent / "ef9a83b"


def unpack(name, folder):
    with tarfile.open(RELEASE / name) as archive:
        archive.extractall(folder, filter="data")


@pytest.fixture
def sqlite(tmp_path):
    unpack("data.tar.xz", tmp_path)
    return {"PORTAL_DATA_DIR": str(tmp_path), "DATABASE_URL": ""}


@pytest.fixture
def postgresql(tmp_path):
    unpack("data-postgresql.tar.xz", tmp_path)
    server, name = urlsplit(os.environ["DATABASE_URL"]), f"test_released_{os.getpid()}"

    def url(database):
        return f"postgresql://{server.netloc}/{database}?{server.query}"

    with psycopg.connect(url("postgres"), autocommit=True) as administrator:
        administrator.execute(f"CREATE DATABASE {name} ENCODING 'UTF8' TEMPLATE template0")
        try:
            load = ["psql", url(name), "--set=ON_ERROR_STOP=1", f"--file={tmp_path}/dump.sql"]
            subprocess.run(load, check=True, stdout=subprocess.DEVNULL)
            yield {"PORTAL_DATA_DIR": str(tmp_path), "DATABASE_URL": url(name)}
        finally:
            administrator.execute(f"DROP DATABASE {name} WITH (FORCE)")


@pytest.mark.parametrize(
    "database", ["sqlite", pytest.param("postgresql", marks=pytest.mark.postgresql)]
)
def test_the_released_data_opens_whole_and_a_claim_goes_on_to_payment(database, request):
    environment = os.environ | request.getfixturevalue(database)
    environment |= {"DJANGO_SETTINGS_MODULE": "portal.settings.local", "PORTAL_DEMO": "1"}

    done = subprocess.run(
        [sys.executable, "-m", "tests.releases.upgrade"],
        cwd=Path(__file__).parents[2],
        env=environment,
        capture_output=True,
        text=True,
    )

    assert done.returncode == 0, done.stderr
    facts = json.loads(done.stdout)
    assert "No differences" in facts["verify"]
    released_report = (RELEASE / "report-2022.csv").read_text().splitlines()
    for was, now in zip(released_report, facts["report"].splitlines(), strict=True):
        assert now.startswith(was)
    assert facts["accounts"] == [["000001", "00000001"], ["000001", "00000002"]]
    assert (facts["intact_files"], facts["statement"]) == (19, "%PDF-")
    assert (facts["states"], facts["kept_calculations"]) == (["approved", "approved"], True)
    assert facts["paid"] == ["8003.41"]
    assert "No differences" in facts["verify_at_the_end"]
