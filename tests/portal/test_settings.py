import json
import os
import re
import runpy
import secrets
import subprocess
import sys
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import pytest
from django.core.exceptions import ImproperlyConfigured
from django.db import connection

from portal.errors import Refused
from portal.files import download_stored, is_intact, store_file
from portal.models import StoredFile
from portal.security.production import check_for_demo_data, refuse_demo_data
from tariffs.reference import load_estimates, load_reference
from tests import build

ROOT = Path(__file__).resolve().parents[2]


@pytest.fixture
def live(tmp_path):
    """A sound environment. Its servers' sockets are in an empty folder, so none answers."""
    return {
        "DJANGO_SETTINGS_MODULE": "portal.settings.production",
        "PORTAL_SECRET_KEY": secrets.token_hex(32),
        "PORTAL_ENCRYPTION_KEYS": secrets.token_hex(32),
        "PORTAL_SITE_URL": "https://rebates.dno.example",
        "PORTAL_DNO_NAME": "Example Distribution",
        "PORTAL_DNO_ADDRESS": "1 Example Street",
        "PORTAL_DNO_EMAIL": "rebates@dno.example",
        "PORTAL_DATA_DIR": str(tmp_path),
        "DATABASE_URL": f"postgres:///portal?host={tmp_path}",
        "REDIS_URL": f"redis+socket://{tmp_path}/redis",
        "EMAIL_URL": "consolemail://",
    }


@pytest.fixture
def load(monkeypatch):
    """Read a settings module afresh, in the given environment alone."""

    def read(name, environment):
        with monkeypatch.context() as patch:
            patch.setattr("environ.Env.ENVIRON", environment)
            patch.delitem(sys.modules, "portal.settings.base")
            patch.delattr("portal.settings.base")
            return runpy.run_path(ROOT / f"portal/settings/{name}.py")

    return read


def manage(environment, *arguments):
    command = [sys.executable, ROOT / "manage.py", *arguments]
    return subprocess.run(command, env=os.environ | environment, capture_output=True, text=True)


def test_production_passes_the_deployment_check(live):
    done = manage(live, "check", "--deploy", "--fail-level=WARNING")
    assert done.returncode == 0, done.stderr


def test_a_command_lists_what_production_lacks_without_a_traceback(live):
    done = manage(live | {"PORTAL_SECRET_KEY": "", "EMAIL_URL": ""}, "migrate")

    assert done.returncode == 1
    assert done.stderr.splitlines()[1:] == ["  Set PORTAL_SECRET_KEY.", "  Set EMAIL_URL."]


def test_a_command_run_before_migrate_says_so(tmp_path):
    local = {"DJANGO_SETTINGS_MODULE": "portal.settings.local", "DATABASE_URL": ""}
    done = manage(local | {"PORTAL_DATA_DIR": str(tmp_path)}, "rotate_keys")

    assert done.returncode == 1
    assert "the migrate command" in done.stderr
    assert "Traceback" not in done.stderr


@pytest.mark.parametrize(
    ("change", "remedy"),
    [
        ({"PORTAL_SECRET_KEY": ""}, "Set PORTAL_SECRET_KEY"),
        ({"PORTAL_SECRET_KEY": "short"}, "at least 50 characters"),
        ({"PORTAL_ENCRYPTION_KEYS": ""}, "Set PORTAL_ENCRYPTION_KEYS"),
        ({"PORTAL_VAT_PERCENT": "20%"}, "PORTAL_VAT_PERCENT as a number"),
        ({"PORTAL_SCHEME_START": "1/4/2022"}, "PORTAL_SCHEME_START as a date"),
        ({"PORTAL_RETENTION_YEARS": "0"}, "PORTAL_RETENTION_YEARS as whole years"),
        ({"PORTAL_JOB_TIME_LIMIT_SECONDS": "0"}, "at least 1"),
        ({"PORTAL_DEMO": "1"}, "Unset PORTAL_DEMO"),
        ({"PORTAL_SITE_URL": "http://rebates.dno.example"}, "https://"),
        ({"PORTAL_DATA_DIR": ""}, "where files are kept"),
        ({"DATABASE_URL": "sqlite:///portal.sqlite3"}, "PostgreSQL"),
    ],
)
def test_production_refuses_unsafe_settings(load, live, change, remedy):
    with pytest.raises(ImproperlyConfigured, match=remedy):
        load("production", live | change)


def test_staff_need_a_second_factor_everywhere_but_the_demo(load, live, tmp_path):
    local = {"PORTAL_DATA_DIR": str(tmp_path)}

    assert load("production", live)["STAFF_NEED_SECOND_FACTOR"]
    assert load("local", local)["STAFF_NEED_SECOND_FACTOR"]
    assert not load("local", local | {"PORTAL_DEMO": "1"})["STAFF_NEED_SECOND_FACTOR"]


@pytest.mark.parametrize(
    ("value", "is_strict"), [("", True), ("enabled", True), ("0", False), ("False", False)]
)
def test_production_drops_strict_controls_only_when_told_to(load, live, value, is_strict):
    loaded = load("production", live | {"PORTAL_STRICT_CONTROLS": value})
    assert loaded["STRICT_CONTROLS"] is is_strict


def test_the_data_folder_may_have_any_name(load, tmp_path):
    folder = tmp_path / "my data #1? 100%41"
    loaded = load("local", {"PORTAL_DATA_DIR": str(folder)})

    assert loaded["DATABASES"]["default"]["NAME"] == folder / "portal.sqlite3"
    assert loaded["EMAIL_FILE_PATH"] == folder / "mail"
    assert (folder / "secret-key").read_text() == loaded["SECRET_KEY"]


class Bucket(BaseHTTPRequestHandler):
    """Just enough of S3. Like many compatible stores, it refuses boto3's added checksums."""

    protocol_version = "HTTP/1.1"

    def do_PUT(self):
        if any(re.match("x-amz-(checksum|sdk-checksum|trailer)", h, re.I) for h in self.headers):
            self.send_error(400, "Checksums are not supported")
            return
        self.server.objects[self.path] = self.rfile.read(int(self.headers["Content-Length"]))
        self.do_HEAD()

    def do_HEAD(self):
        self.send_response(200 if self.path in self.server.objects else 404)
        content = self.server.objects.get(self.path, b"") if self.command != "PUT" else b""
        self.send_header("Content-Length", len(content))
        self.end_headers()

    def do_GET(self):
        self.do_HEAD()
        self.wfile.write(self.server.objects.get(self.path, b""))


@pytest.fixture
def bucket(monkeypatch):
    monkeypatch.setenv("AWS_ACCESS_KEY_ID", "test")
    monkeypatch.setenv("AWS_SECRET_ACCESS_KEY", "test")
    monkeypatch.setenv("AWS_EC2_METADATA_DISABLED", "true")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with ThreadingHTTPServer(("127.0.0.1", 0), Bucket) as server:
        server.objects = {}
        threading.Thread(target=server.serve_forever).start()
        yield server
        server.shutdown()


def test_files_can_be_kept_in_an_s3_compatible_store(db, settings, load, live, bucket):
    live["PORTAL_S3_BUCKET"], live["PORTAL_S3_REGION"] = "rebates", "eu-west-2"
    live["PORTAL_S3_ENDPOINT"] = f"http://127.0.0.1:{bucket.server_port}"
    settings.STORAGES = load("production", live)["STORAGES"]

    stored = store_file("plan.pdf", b"content")

    assert bucket.objects == {f"/rebates/{stored.content.name}": b"content"}
    assert download_stored(StoredFile.objects.get()).getvalue() == b"content"
    assert is_intact(StoredFile.objects.get())
    bucket.objects.clear()
    assert not is_intact(StoredFile.objects.get())


def test_production_refuses_a_database_that_the_demo_has_used(db, settings):
    settings.PRODUCTION = True
    load_reference(22)
    build.user()
    assert check_for_demo_data() == []

    load_estimates(22, up_to_year=2023)
    with pytest.raises(ImproperlyConfigured, match="holds illustrative values"):
        refuse_demo_data()
    build.user(email="reviewer@demo.example")
    assert "demo accounts and illustrative values" in check_for_demo_data()[0].msg


@pytest.mark.postgresql
def test_the_live_site_logs_json_and_neither_it_nor_the_worker_starts_on_demo_data(stack, live):
    del live["DATABASE_URL"], live["REDIS_URL"]
    server = os.environ["DATABASE_URL"]
    name = connection.settings_dict["NAME"]
    stack.environment |= live | {"DATABASE_URL": re.sub(r"/[^/?]*(?=\?|$)", f"/{name}", server)}
    stack.start_site()
    stack.stop("site")
    lines = [json.loads(line) for line in stack.log("site").read_text().splitlines()]
    assert any(line["message"].startswith("GET /healthz 503") for line in lines)

    build.user(email="reviewer@demo.example")
    stack.start_worker()
    assert stack.running.pop("worker").wait(60) == 1
    assert "holds demo accounts" in stack.end_of_log("worker")
    with pytest.raises(Refused, match="holds demo accounts"):
        stack.start_site()


@pytest.mark.postgresql
def test_neither_migrate_nor_the_site_starts_on_a_database_in_the_c_locale(stack):
    name = f"{connection.settings_dict['NAME']}_ascii"
    stack.environment["STACK_DATABASE"] = name
    with connection.cursor() as cursor:
        cursor.execute(f"CREATE DATABASE {name} ENCODING SQL_ASCII LOCALE 'C' TEMPLATE template0")
        try:
            assert "createdb --encoding=UTF8" in stack.command("migrate").stderr
            with pytest.raises(Refused, match="encoding is SQL_ASCII"):
                stack.start_site()
        finally:
            cursor.execute(f"DROP DATABASE {name} (FORCE)")


def test_the_installation_page_lists_every_setting_and_no_other():
    source = "".join(path.read_text() for path in (ROOT / "portal/settings").glob("*.py"))
    read = set(re.findall(r'env\.\w+\(\s*"([A-Z_0-9]+)"', source))
    listed = set(re.findall(r"^\| `([A-Z_0-9]+)`", (ROOT / "docs/install.md").read_text(), re.M))

    assert "PORTAL_SECRET_KEY" in read
    assert {name for name in listed if not name.startswith(("AWS_", "DJANGO_", "WEB_"))} == read
