"""What stops the demo from starting. `.ci/check-install` runs it in full."""

import socket
import subprocess
import sys

import pytest
from django.core.management import CommandError, call_command

from portal.demo.processes import HOST, free_port

WITHOUT_PANGO = """
import cffi
def missing(*args): raise OSError("cannot load library")
cffi.FFI.dlopen = missing
from portal.cli import main
main()
"""


def test_a_busy_port_is_reported_with_the_remedy():
    with socket.create_server((HOST, 0)) as taken:
        port = taken.getsockname()[1]
        with pytest.raises(CommandError, match=rf"Port {port} .* in use.* PORT="):
            call_command("demo", port=port)


@pytest.mark.parametrize("port", ["eighty", "0", "70000"])
def test_a_port_must_be_a_port(monkeypatch, port):
    monkeypatch.setenv("PORT", port)
    with pytest.raises(CommandError, match="is not a port"):
        call_command("demo")


def test_missing_pango_is_reported_with_the_command_that_installs_it(settings):
    command = [sys.executable, "-c", WITHOUT_PANGO, "demo", f"--port={free_port()}"]
    done = subprocess.run(
        command, cwd=settings.BASE_DIR, capture_output=True, text=True, timeout=60
    )

    assert done.returncode == 1
    assert "apt-get install libpango" in done.stderr
    assert "Traceback" not in done.stderr


def test_the_demo_will_not_touch_a_live_service(settings):
    settings.PRODUCTION = True
    with pytest.raises(CommandError, match="production"):
        call_command("demo")
