"""The demo sends no real email, so a page shows what it would have sent."""

import email.policy
import heapq
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from django.conf import settings
from django.http import Http404, HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_safe

from portal.models import UnsentEmail

MAX_SHOWN = 30
# What Django's file backend writes after each message
SEPARATOR = b"\n" + b"-" * 79 + b"\n"


@dataclass(frozen=True)
class SentEmail:
    to: str
    subject: str
    sent_at: datetime
    text: str


def read_emails(folder: Path, most: int = MAX_SHOWN) -> list[SentEmail]:
    newest = heapq.nlargest(most, folder.glob("*.log"), key=lambda file: file.stat().st_mtime_ns)
    # A file's last part is empty, or is a message that is still being written.
    return [_read(raw) for file in newest for raw in file.read_bytes().split(SEPARATOR)[-2::-1]]


def _read(raw: bytes) -> SentEmail:
    message = email.message_from_bytes(raw, policy=email.policy.default)
    body = message.get_body(["plain"])
    text = body.get_content() if body else ""
    return SentEmail(message["To"], message["Subject"], message["Date"].datetime, text)


@never_cache
@require_safe
def mailbox(request: HttpRequest) -> HttpResponse:
    if not settings.DEMO:
        raise Http404
    # In this order, an email that is sent meanwhile is counted or listed.
    unsent = UnsentEmail.objects.count()
    emails = read_emails(Path(settings.EMAIL_FILE_PATH))
    return render(request, "demo/mailbox.html", {"unsent": unsent, "emails": emails})
