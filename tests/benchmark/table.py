"""Timing, checking and printing."""

import os
import platform
import sys
import time
from statistics import median

HEADINGS = ("Work", "Seconds", "Loops", "Also measured", "Target", "Met")
VERDICTS = {True: "Yes", False: "**No**", None: ""}
TARGETS_LOOP = 0.67  # Seconds, on the machine for which the targets in seconds were set.


class WrongResult(Exception):
    """Work that gives the wrong answer has no speed."""


def check(what, found, expected):
    if found != expected:
        raise WrongResult(f"{what} was {found}, but should be {expected}.")


def say(progress):
    print(f"{progress}...", file=sys.stderr, flush=True)


def timed(work, *args, **kwargs):
    """The seconds that it took, and what it returned."""
    started = time.perf_counter()
    result = work(*args, **kwargs)
    return time.perf_counter() - started, result


def _loop():
    return sum(i * i for i in range(10**7))


def _short(number):
    return f"{float(f'{number:.3g}'):g}"


class Results:
    """The loop is timed at the start and after each row, as a shared machine's speed drifts."""

    def __init__(self, scale):
        self.scale, self.rows = scale, []
        self.load = os.getloadavg()[0]
        self.loops = [timed(_loop)[0] for _ in range(3)]

    def sized(self, full_size):
        return max(1, round(full_size * self.scale))

    def add(self, work, seconds, also="", target="", met=None):
        self._add(work, seconds, also, target, lambda loop: VERDICTS[met])

    def add_in_loops(self, work, seconds, also="", *, most, target="", met=True):
        """`met` is whether any other part of the `target` was."""
        target = target or f"{most} loops"
        self._add(
            work, seconds, also, target, lambda loop: VERDICTS[met and seconds <= most * loop]
        )

    def add_in_seconds(self, work, seconds, also, target, is_met):
        """`is_met` takes how many times slower than the targets' own machine to allow for."""

        def verdict(loop):
            is_scaled = not is_met(1) and is_met(loop / TARGETS_LOOP)
            return "**In loops only**" if is_scaled else VERDICTS[is_met(1)]

        self._add(work, seconds, also, target, verdict)

    def _add(self, *row):
        self.rows.append(row)
        self.loops.append(timed(_loop)[0])

    def markdown(self):
        loop = median(self.loops)
        rows = [HEADINGS, ("---", "---:", "---:", "---", "---", "---")]
        rows += [
            (work, _short(seconds), _short(seconds / loop), also, target, verdict(loop))
            for work, seconds, also, target, verdict in self.rows
        ]
        lines = [
            f"One loop took {loop:.3f} s ({min(self.loops):.2f} to {max(self.loops):.2f}), with "
            f"Python {platform.python_version()} on {os.cpu_count()} cores. "
            f"The load average at the start was {self.load:.2f}."
        ]
        if self.scale < 1:
            lines.append(f"The data is {self.scale:.0%} of the size for which the targets are set.")
        return "\n".join([*lines, "", *(f"| {' | '.join(row)} |" for row in rows)])
