"""Timing, checking and printing."""

import os
import platform
import sys
import time
from statistics import median

HEADINGS = ("Work", "Seconds", "Loops", "Also measured", "Target", "Met")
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
    def __init__(self, scale):
        self.scale, self.rows = scale, []
        self.load = os.getloadavg()[0]
        self.loop = median(timed(_loop)[0] for _ in range(5))

    def sized(self, full_size):
        return max(1, round(full_size * self.scale))

    def add(self, work, seconds, also="", target="", met=None):
        verdict = "" if met is None else "Yes" if met else "**No**"
        self._add(work, seconds, also, target, verdict)

    def add_in_seconds(self, work, seconds, also, target, is_met):
        """`is_met` takes how many times slower than the targets' own machine to allow for."""
        slowness = self.loop / TARGETS_LOOP
        verdict = "Yes" if is_met(1) else "**In loops only**" if is_met(slowness) else "**No**"
        self._add(work, seconds, also, target, verdict)

    def _add(self, work, seconds, *others):
        self.rows.append((work, _short(seconds), _short(seconds / self.loop), *others))

    def add_in_loops(self, work, seconds, also="", *, most):
        self.add(work, seconds, also, f"{most} loops", seconds / self.loop <= most)

    def markdown(self):
        rows = [HEADINGS, ("---", "---:", "---:", "---", "---", "---"), *self.rows]
        lines = [
            f"One loop took {self.loop:.3f} s, with Python {platform.python_version()} on "
            f"{os.cpu_count()} cores. The load average at the start was {self.load:.2f}."
        ]
        if self.scale < 1:
            lines.append(f"The data is {self.scale:.0%} of the size for which the targets are set.")
        return "\n".join([*lines, "", *(f"| {' | '.join(row)} |" for row in rows)])
