"""Against a real clamd on loopback, which knows one invented virus and the standard test file."""

import gzip
import hashlib
import io
import shutil
import socket
import subprocess
import time
import zipfile
from contextlib import contextmanager, suppress

import pytest
from django.core.files.base import ContentFile

from portal.demo.processes import HOST, free_port
from portal.readiness import EICAR, State, check_scanner
from portal.scanning import NotScanned, VirusFound, scan

VIRUS = b"An invented virus for the rebate portal's tests"
MEGABYTE = 1024 * 1024


@pytest.fixture(autouse=True)
def _use_clamav(settings):
    settings.VIRUS_SCANNER = "portal.clamav.is_clean"


@pytest.fixture
def clamd(settings, tmp_path):
    program = (
        shutil.which("clamd")
        or shutil.which("/usr/sbin/clamd")
        or pytest.skip("Needs clamd: sudo apt-get install clamav-daemon")
    )
    (tmp_path / "invented.ndb").write_text(f"Invented.Virus:0:*:{VIRUS.hex()}\n")
    (tmp_path / "eicar.hdb").write_text(f"{hashlib.md5(EICAR).hexdigest()}:{len(EICAR)}:Eicar\n")

    @contextmanager
    def running(*options):
        port, config = free_port(), tmp_path / "clamd.conf"
        fixed = [f"DatabaseDirectory {tmp_path}", f"TCPAddr {HOST}", f"TCPSocket {port}"]
        fixed += [f"LocalSocket {tmp_path}/socket", f"TemporaryDirectory {tmp_path}"]
        config.write_text("\n".join([*fixed, *options]))
        settings.CLAMAV_ADDRESS = f"{HOST}:{port}"
        command = [program, "--foreground", f"--config-file={config}"]
        with subprocess.Popen(command, stdout=subprocess.DEVNULL) as process:
            try:
                wait_for(port)
                yield
            finally:
                process.kill()

    return running


def wait_for(port):
    for _ in range(300):
        with suppress(OSError), socket.create_connection((HOST, port)):
            return
        time.sleep(0.1)
    pytest.fail("clamd did not start")


def check(content):
    scan(ContentFile(content, "readings.csv"))


def zipped(content):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("readings.csv", content)
    return packed.getvalue()


def test_a_virus_is_refused_and_a_clean_file_passes_at_any_size_within_the_limits(
    clamd, settings, tmp_path
):
    large = b"0.125,0.250\n" * (26 * MEGABYTE // 12)
    with clamd("AlertExceedsMax yes", "StreamMaxLength 40M", "MaxFileSize 40M"):
        assert check_scanner().state == State.READY
        settings.CLAMAV_ADDRESS = f"{tmp_path}/socket"
        check(b"")
        check(large)
        for infected in (VIRUS, zipped(VIRUS), large + VIRUS):
            with pytest.raises(VirusFound, match="did not pass our virus check"):
                check(infected)


@pytest.mark.parametrize(
    ("options", "megabytes"),
    [
        (["StreamMaxLength 1M"], 20),
        (["MaxFileSize 1M", "AlertExceedsMax yes"], 2),
        # Here clamd answers "OK" without looking.
        (["MaxFileSize 25M", "StreamMaxLength 40M"], 26),
    ],
)
def test_a_file_beyond_clamds_limits_is_neither_passed_nor_called_a_virus(
    clamd, options, megabytes
):
    with clamd(*options), pytest.raises(NotScanned, match="too large for us to check"):
        check(b"0" * megabytes * MEGABYTE + VIRUS)


def test_nor_is_a_small_archive_that_unpacks_beyond_them(clamd):
    with clamd("MaxFileSize 25M"):
        for pack in (zipped, gzip.compress):
            check(pack(b"0" * MEGABYTE))
            with pytest.raises(NotScanned, match="too large for us to check"):
                check(pack(b"0" * 26 * MEGABYTE + VIRUS))


def test_readiness_asks_for_clamd_to_report_its_limits(clamd):
    with clamd():
        assert "Set AlertExceedsMax yes" in check_scanner().text


def test_a_stopped_scanner_is_not_reported_as_a_virus(settings, tmp_path):
    settings.CLAMAV_ADDRESS = f"{tmp_path}/nothing-listens"

    with pytest.raises(NotScanned, match="could not check"):
        check(b"clean")
    assert check_scanner().text.startswith("Start it")
