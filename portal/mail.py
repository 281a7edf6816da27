"""Emails that say what happened and what to do. The worker sends them, after the commit."""

from collections.abc import Iterable, Sequence
from email.utils import make_msgid
from urllib.parse import urlsplit

from django.conf import settings
from django.core.mail import EmailMultiAlternatives
from django.db import transaction
from django.template.loader import render_to_string

from portal.branding import branding
from portal.jobs import enqueue
from portal.models import UnsentEmail


def notify(
    addresses: Iterable[str],
    subject: str,
    paragraphs: Sequence[str],
    *,
    link_text: str,
    link_path: str,
) -> None:
    """Queue one email to each address, in text and HTML. `paragraphs` are plain text."""
    context = branding() | {
        "subject": subject,
        "paragraphs": paragraphs,
        "link_text": link_text,
        "link_url": settings.SITE_URL + link_path,
    }
    text = render_to_string("email/notice.txt", context)
    html = render_to_string("email/notice.html", context)
    for address in sorted(set(addresses)):
        queue_email(address, subject, text, html)


@transaction.atomic(savepoint=False)
def queue_email(to: str, subject: str, text: str, html: str = "") -> None:
    email = UnsentEmail.objects.create(
        to=to,
        subject=" ".join(subject.split()),
        message_id=make_msgid(domain=urlsplit(settings.SITE_URL).hostname),
        text=text,
        html=html,
    )
    enqueue(send_email, email_id=email.pk)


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
