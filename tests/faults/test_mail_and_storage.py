import email
import socketserver
import threading
from pathlib import Path

import pytest

from portal.demo.processes import HOST
from portal.models import Job, UnsentEmail
from tests.faults.scenes import WritingStatement

pytestmark = pytest.mark.faults


class MailSession(socketserver.StreamRequestHandler):
    """Just enough SMTP. It turns everyone away until its server `is_well`."""

    def handle(self):
        if not self.server.is_well:
            self.wfile.write(b"421 Try later\r\n")
            return
        self.wfile.write(b"220 Ready\r\n")
        for command in self.rfile:
            if command.lower().startswith(b"data"):
                self.wfile.write(b"354 Go on\r\n")
                message = email.message_from_bytes(b"".join(iter(self.rfile.readline, b".\r\n")))
                self.server.message_ids.append(message["Message-ID"].strip())
            self.wfile.write(b"250 OK\r\n")


@pytest.fixture
def mail_server():
    with socketserver.TCPServer((HOST, 0), MailSession) as server:
        server.is_well, server.message_ids = False, []
        threading.Thread(target=server.serve_forever).start()
        yield server
        server.shutdown()


def test_emails_and_statements_arrive_once_when_mail_and_storage_recover(
    stack, mail_server, settings
):
    scene = WritingStatement.begin()
    unsent = sorted(UnsentEmail.objects.values_list("message_id", flat=True))
    stack.environment["EMAIL_URL"] = f"smtp://{HOST}:{mail_server.server_address[1]}"
    storage = Path(settings.MEDIA_ROOT)
    files = storage.rename(storage.with_name("unmounted"))
    storage.touch()
    try:
        stack.start_broker()
        stack.start_worker()
        stack.start_beat()
        stack.wait_until(Job.objects.filter(error__startswith="SMTPConnectError").exists)
        stack.wait_until(lambda: scene.job.cause.startswith("StorageFailed"))
    finally:
        storage.unlink()
        files.rename(storage)
    mail_server.is_well = True

    stack.wait_for_jobs()
    scene.assert_done_once()
    assert sorted(mail_server.message_ids) == unsent != []
