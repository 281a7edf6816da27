"""How allauth sends mail, keeps secrets and chooses where people land."""

from typing import Any

from allauth.account.adapter import DefaultAccountAdapter
from allauth.mfa.adapter import DefaultMFAAdapter
from allauth.mfa.models import Authenticator
from django.conf import settings
from django.core.exceptions import ValidationError
from django.http import HttpRequest
from django.template.loader import render_to_string
from django.urls import reverse

from portal import encryption
from portal.branding import branding
from portal.mail import queue_email
from portal.security.second_factor import needs_second_factor


class AccountAdapter(DefaultAccountAdapter):  # type: ignore[misc]
    error_messages = DefaultAccountAdapter.error_messages | {
        "email_password_mismatch": "The email address or the password is wrong. Check both.",
        "too_many_login_attempts": "There have been too many attempts. Try again in a few minutes.",
    }

    def send_mail(self, template_prefix: str, email: str, context: dict[str, Any]) -> None:
        name = {"name": settings.DNO_NAME, "domain": self.request.get_host()}
        shared = branding() | {"request": self.request, "email": email, "current_site": name}
        message = self.render_mail(template_prefix, email, shared | context)
        html = render_to_string(
            "email/from_text.html", shared | {"subject": message.subject, "text": message.body}
        )
        queue_email(email, message.subject, message.body, html)

    def clean_email(self, email: str) -> str:
        """Refuse a demo address in production, where one would stop the service from starting."""
        if settings.PRODUCTION and email.lower().endswith(settings.DEMO_EMAIL_ENDING):
            raise ValidationError("That address is kept for the demo. Enter your own.")
        return email

    def get_login_redirect_url(self, request: HttpRequest) -> str:
        return reverse("admin:index") if request.user.is_staff else "/"


class SecondFactorAdapter(DefaultMFAAdapter):  # type: ignore[misc]
    def encrypt(self, text: str) -> str:
        return encryption.encrypt(text)

    def decrypt(self, encrypted_text: str) -> str:
        return encryption.decrypt(encrypted_text)

    def can_delete_authenticator(self, authenticator: Authenticator) -> bool:
        return not needs_second_factor(authenticator.user)
