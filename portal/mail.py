"""Emails that say what happened and what to do. The worker sends them, after the commit."""

from collections.abc import Iterable, Sequence
from email.utils import make_msgid
from typing import Any
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMultiAlternatives
from django.template.loader import render_to_string

from portal.branding import branding
from portal.jobs import enqueue


def notify(
    addresses: Iterable[str],
    subject: str,
    paragraphs: Sequence[str],
    *,
    link_text: str,
    link_path: str,
) -> None:
    """Queue one email to each address, in text and HTML. `paragraphs` are plain text."""
    for address in sorted(set(addresses)):
        enqueue(
            send_email,
            to=address,
            subject=" ".join(subject.split()),
            message_id=make_msgid(domain=urlsplit(settings.SITE_URL).hostname),
            paragraphs=list(paragraphs),
            link_text=link_text,
            link_url=settings.SITE_URL + link_path,
        )


def send_email(*, to: str, subject: str, message_id: str, **content: Any) -> None:
    context = branding() | content | {"subject": subject}
    # A retry keeps its Message-ID, so a mailbox shows it once even if both attempts arrive.
    message = EmailMultiAlternatives(
        subject,
        render_to_string("email/notice.txt", context),
        to=[to],
        headers={"Message-ID": message_id},
    )
    message.attach_alternative(render_to_string("email/notice.html", context), "text/html")
    message.send()
