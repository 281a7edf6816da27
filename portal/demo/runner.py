"""The demo: seed a database, serve it, and stop everything when asked."""

import io
import os
import signal
import time
from collections.abc import Callable

from django.conf import settings
from django.core.management import call_command
from django.db import connections
from django.test import override_settings
from django.urls import reverse

from portal.demo.processes import Processes, free_port
from portal.errors import Refused

STOP_SIGNALS = (signal.SIGHUP, signal.SIGINT, signal.SIGTERM)
NO_PANGO = """The Pango library, which lays out PDFs, is missing. Install it, then try again:
  Debian or Ubuntu: sudo apt-get install libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0
  Fedora:           sudo dnf install pango
  macOS:            brew install pango"""


def run_demo(*, port: int, say: Callable[[str], None], progress: Callable[[str], None]) -> None:
    """Serve until a signal says to stop. Raises `Refused`, with the remedy, if it cannot."""
    if settings.PRODUCTION:
        raise Refused("The demo cannot use production settings. Unset DJANGO_SETTINGS_MODULE.")
    _require_port(port)
    for number in STOP_SIGNALS:
        signal.signal(number, _interrupt)
    environment = {**os.environ, "PORTAL_DATA_DIR": str(settings.DATA_DIR), "PORTAL_DEMO": "1"}
    try:
        require_pango()
        with Processes(settings.DATA_DIR / "logs", port, environment) as processes:
            progress(f"Setting up the demo in {settings.DATA_DIR}")
            sign_ins = _seed(processes.url)
            processes.start_all()
            say(f"\nThe portal is at {processes.url}/\n\n{sign_ins}\n")
            say(f"Emails that it sends appear at {processes.url}{reverse('demo_mailbox')}")
            say(f"Logs are in {processes.folder}. Press Ctrl-C to stop.")
            while True:
                time.sleep(0.5)
                processes.check()
    except KeyboardInterrupt:
        progress("\nThe demo has stopped.")


def require_pango() -> None:
    try:
        __import__("weasyprint")
    except OSError as missing:
        raise Refused(NO_PANGO) from missing


def _require_port(port: int) -> None:
    try:
        free_port(port)
    except OSError as fault:
        raise Refused(
            f"Port {port} cannot be used: {os.strerror(fault.errno or 0).lower()}. "
            "Stop whatever is using it, or choose another, for example with PORT=8080."
        ) from fault


def _interrupt(*_: object) -> None:
    for number in STOP_SIGNALS:
        signal.signal(number, signal.SIG_IGN)  # A second Ctrl-C must not cut the tidying short.
    raise KeyboardInterrupt


def _seed(site_url: str) -> str:
    """Migrate and load the demo, with no broker, and return the sign-ins that it prints."""
    sign_ins, unheard = io.StringIO(), io.StringIO()
    with override_settings(DEMO=True, REDIS_URL="", SITE_URL=site_url):
        call_command("migrate", verbosity=0, skip_checks=True)
        call_command("load_reference", stdout=unheard, stderr=unheard)
        call_command("load_demo", stdout=sign_ins)
    connections.close_all()
    return sign_ins.getvalue().strip()
