"""Loaded by a worker, so that a fault can strike in the middle of a job.

The first call of the function that STACK_PAUSE_AFTER names does its work, writes its process's id
to the file `paused`, and waits until there is a file `resume`.
"""

import os
import pkgutil
import time
from pathlib import Path
from unittest import mock

_name = os.environ["STACK_PAUSE_AFTER"]
_original = pkgutil.resolve_name(_name)


def _pause_once(*args, **kwargs):
    result = _original(*args, **kwargs)
    if not Path("paused").exists():
        Path("pausing").write_text(str(os.getpid()))
        Path("pausing").rename("paused")
        while not Path("resume").exists():
            time.sleep(0.05)
    return result


mock.patch(_name, _pause_once).start()
