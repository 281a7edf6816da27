"""A job that does not finish."""

import os
import signal
import time
from pathlib import Path


def hang(*, ignoring_signals=False):
    """`ignoring_signals` stands for a hang inside a C library, which Python cannot interrupt."""
    if ignoring_signals:
        signal.signal(signal.SIGALRM, signal.SIG_IGN)
    Path("hung").write_text(str(os.getpid()))
    time.sleep(120)


def hung_process(stack):
    """Return the id of the process that last hung, as text, or nothing."""
    record = stack.folder / "hung"
    return record.read_text() if record.exists() else ""
