"""The real site, broker, worker and beat, on the test's own database, files and clock."""

import os
import time

import pytest
import time_machine
from django.conf import settings
from django.db import connection

from portal.demo.mailbox import read_emails
from portal.demo.processes import Processes, free_port
from portal.jobs.queue import UNFINISHED
from portal.models import Job

PATIENCE_SECONDS = 90


def _clock():
    return {"STACK_CLOCK_OFFSET": str(time.time() - time_machine.escape_hatch.time.time())}


class Stack(Processes):
    """A process takes the test's date, and `environment`, as they are when it starts."""

    def _start(self, name, *command):
        self.environment |= _clock()
        super()._start(name, *command)

    def command(self, *arguments, **environment):
        return super().command(*arguments, **_clock() | environment)

    def wait_until(self, condition):
        """Return the first true result of `condition`, or fail with the logs and jobs' errors."""
        deadline = time.monotonic() + PATIENCE_SECONDS
        while time.monotonic() < deadline:
            if result := condition():
                return result
            self.check()
            time.sleep(0.1)
        errors = Job.objects.exclude(error="").values_list("error", flat=True)
        pytest.fail("\n".join(["Gave up waiting.", *errors, *map(self.end_of_log, self.running)]))

    def wait_for_jobs(self):
        self.wait_until(lambda: not Job.objects.filter(status__in=UNFINISHED).exists())
        assert not list(Job.objects.exclude(error="").values_list("error", flat=True))

    def emails(self):
        """What the worker has sent, newest first."""
        return read_emails(self.folder / "mail", most=1000)


@pytest.fixture
def stack(transactional_db, tmp_path):
    """Nothing runs until the test calls `start_all`, or starts the processes that it needs."""
    folder = tmp_path / "stack"
    environment = {
        **os.environ,
        "DJANGO_SETTINGS_MODULE": "tests.stack_settings",
        "EMAIL_URL": f"filemail:///{folder / 'mail'}",
        "PORTAL_DATA_DIR": str(settings.DATA_DIR),
        "PORTAL_JOB_LEASE_SECONDS": "2",
        "STACK_DATABASE": str(connection.settings_dict["NAME"]),
    }
    with Stack(folder, free_port(), environment) as processes:
        yield processes
