from contextlib import suppress
from io import StringIO

import pytest
from django.core.management import CommandError, call_command

from portal.demo.processes import HOST, free_port
from portal.models import Role
from tariffs.reference import load_reference
from tests import build

pytestmark = pytest.mark.usefixtures("db")


def report(*arguments):
    """Return each part's line, by the part's name."""
    output = StringIO()
    with suppress(CommandError):
        call_command("readiness", *arguments, stdout=output)
    lines = output.getvalue().splitlines()
    return {line[11:].partition(":")[0]: " ".join(line.split()) for line in lines}


def test_each_fault_comes_with_its_remedy_and_the_command_fails(settings, tmp_path):
    settings.EMAIL_BACKEND = "django.core.mail.backends.smtp.EmailBackend"
    settings.EMAIL_HOST, settings.EMAIL_PORT = HOST, free_port()
    settings.MEDIA_ROOT = tmp_path / "not-a-folder"
    settings.MEDIA_ROOT.touch()
    settings.BACS_SORT_CODE = "12"

    found = report()

    assert found["Database"].startswith("ready")
    for part, remedy in [
        ("Mail", "correct EMAIL_URL"),
        ("Storage", "PORTAL_DATA_DIR"),
        ("Broker", "Set REDIS_URL"),
        ("Bacs", "PORTAL_BACS_SORT_CODE (6 digits)"),
        ("Values 2025/26", "Ask charging staff"),
    ]:
        assert found[part].startswith("NOT READY")
        assert remedy in found[part]
    assert found["Virus scanner"].startswith("warning")
    with pytest.raises(CommandError, match="parts not ready"):
        call_command("readiness", stdout=StringIO())


def test_values_and_staff_are_checked_in_the_areas_served(settings):
    settings.STRICT_CONTROLS = True
    load_reference(22)
    build.staff(Role.REVIEWER, Role.CHARGING, Role.FINANCE, areas=[22])
    build.staff(Role.REVIEWER, Role.FINANCE, areas=[22])

    found = report()

    assert found["Values 2022/23"] == "ready Values 2022/23: Published in 22."
    assert found["Values 2026/27"].startswith("warning")
    assert found["Staff"].endswith("act together for: Charging in 22.")
    assert found["Storage"].startswith("ready")
    assert "Run the load_reference command" in report("--dno=18")["Values 2022/23"]


def passes_everything(upload):
    return True


def test_a_scanner_that_catches_nothing_is_not_ready(settings):
    settings.VIRUS_SCANNER = f"{__name__}.passes_everything"

    assert "NOT READY Virus scanner: It passed the EICAR" in report()["Virus scanner"]
