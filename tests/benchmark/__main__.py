import argparse
import os
import signal
import sys
import tempfile
from pathlib import Path

import django

from tests.benchmark.scratch import scratch_database
from tests.benchmark.table import Results, WrongResult

PARTS = ("readings", "networks", "statement", "portfolio", "national", "pages", "extracts")


def parse_options():
    parser = argparse.ArgumentParser(
        prog="python -m tests.benchmark",
        description="Time the portal on invented data, in a PostgreSQL database made for the run.",
    )
    add = parser.add_argument
    add("--only", nargs="+", choices=PARTS, default=PARTS, help="the parts to run")
    add("--scale", type=float, default=1, help="the share of the full size, from 0.01 to 1")
    add("--seconds", type=int, default=60, help="how long the clients ask for pages, up to 600")
    options = parser.parse_args()
    if not (0.01 <= options.scale <= 1 and 1 <= options.seconds <= 600):
        parser.error("Give a scale from 0.01 to 1, and from 1 to 600 seconds.")
    return options


def main():
    options = parse_options()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that it tidies up then too.
    with tempfile.TemporaryDirectory(prefix="portal-bench-") as folder, scratch_database() as url:
        # Nothing may reach the mail server, broker or files of a portal that is set up here.
        for name in [n for n in os.environ if n.startswith(("PORTAL_", "REDIS_URL", "EMAIL_URL"))]:
            del os.environ[name]
        os.environ["DATABASE_URL"], os.environ["PORTAL_DATA_DIR"] = url, folder
        os.environ["DJANGO_SETTINGS_MODULE"] = "portal.settings.local"
        os.environ["PORTAL_STRICT_CONTROLS"] = "1"
        django.setup()
        from tests.benchmark.parts import run_parts  # Models load only after the set-up.

        results = Results(options.scale)
        run_parts(results, options, Path(folder))
        print(results.markdown())


if __name__ == "__main__":
    try:
        main()
    except WrongResult as wrong:
        sys.exit(f"The benchmark stopped, because a result was wrong. {wrong}")
    except KeyboardInterrupt:
        sys.exit("The benchmark was stopped.")
