"""For the processes that `tests.stack` starts: the test's own database and clock."""

import os
import time

import time_machine

from portal.settings.local import *  # noqa: F403
from portal.settings.local import CELERY_IMPORTS, DATABASES

# An offset, not a date, so that a process that starts later agrees with the others.
time_machine.travel(time.time() + float(os.environ["STACK_CLOCK_OFFSET"])).start()

DATABASES["default"]["NAME"] = os.environ["STACK_DATABASE"]
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
STAFF_NEED_SECOND_FACTOR = "STACK_SECOND_FACTOR" in os.environ
if "STACK_PAUSE_AFTER" in os.environ:
    CELERY_IMPORTS += ["tests.faults.pause"]
