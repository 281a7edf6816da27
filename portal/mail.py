"""Emails that say what happened and what to do. The worker sends them, after the commit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import timedelta
from email.utils import make_msgid
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMultiAlternatives
from django.db import transaction
from django.template.loader import render_to_string

from portal.branding import branding
from portal.jobs import enqueue_all
from portal.models import UnsentEmail


@dataclass(frozen=True)
class Notice:
    """What to tell some people, with one link. `paragraphs` are plain text."""

    addresses: Iterable[str]
    subject: str
    paragraphs: Sequence[str]
    link_text: str
    link_path: str


def notify(
    addresses: Iterable[str],
    subject: str,
    paragraphs: Sequence[str],
    *,
    link_text: str,
    link_path: str,
) -> None:
    """Queue one email to each address, in text and HTML. `paragraphs` are plain text."""
    notify_all([Notice(addresses, subject, paragraphs, link_text, link_path)])


def notify_all(notices: Iterable[Notice], delay: timedelta = timedelta()) -> None:
    """Queue the emails of many notices in two queries."""
    brand, emails = branding(), []
    for notice in notices:
        context = brand | vars(notice) | {"link_url": settings.SITE_URL + notice.link_path}
        text = render_to_string("email/notice.txt", context)
        html = render_to_string("email/notice.html", context)
        emails += [_email(to, notice.subject, text, html) for to in sorted(set(notice.addresses))]
    _queue(emails, delay)


def queue_email(to: str, subject: str, text: str, html: str = "") -> None:
    _queue([_email(to, subject, text, html)])


def _email(to: str, subject: str, text: str, html: str) -> UnsentEmail:
    return UnsentEmail(
        to=to,
        subject=" ".join(subject.split()),
        message_id=make_msgid(domain=urlsplit(settings.SITE_URL).hostname),
        text=text,
        html=html,
    )


@transaction.atomic(savepoint=False)
def _queue(emails: list[UnsentEmail], delay: timedelta = timedelta()) -> None:
    saved = UnsentEmail.objects.bulk_create(emails, batch_size=500)
    enqueue_all(send_email, ({"email_id": email.pk} for email in saved), delay)


def send_email(*, email_id: int) -> None:
    email = UnsentEmail.objects.filter(pk=email_id).first()
    if email is None:
        return
    # A retry keeps its Message-ID, so a mailbox shows it once even if both attempts arrive.
    message = EmailMultiAlternatives(
        email.subject, email.text, to=[email.to], headers={"Message-ID": email.message_id}
    )
    if email.html:
        message.attach_alternative(email.html, "text/html")
    message.send()
    email.delete()
