"""allauth's forms in the portal's words. Only labels, hints and messages change."""

from typing import Any

from allauth.account import forms as allauth
from django import forms

PASSWORD_HINT = "Use at least 10 characters. Three unrelated words make a good password."


class PlainWords(forms.Form):
    """A form whose `words` give each field a label, a hint and what to say if it is blank."""

    words: dict[str, tuple[str, str, str]]

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        for name, (label, hint, if_blank) in self.words.items():
            field = self.fields[name]
            field.label, field.help_text = label, hint
            field.error_messages = {**field.error_messages, "required": if_blank}
            field.widget.attrs.pop("placeholder", None)


EMAIL = ("Email address", "", "Enter your email address.")
NEW_PASSWORD = {
    "password1": ("New password", PASSWORD_HINT, "Enter a new password."),
    "password2": ("New password again", "", "Enter the new password again."),
}


class SignInForm(PlainWords, allauth.LoginForm):  # type: ignore[misc]
    words = {"login": EMAIL, "password": ("Password", "", "Enter your password.")}


class SignUpForm(PlainWords, allauth.SignupForm):  # type: ignore[misc]
    words = {"email": EMAIL, "password1": ("Create a password", PASSWORD_HINT, "Enter a password.")}


class NewEmailForm(PlainWords, allauth.AddEmailForm):  # type: ignore[misc]
    words = {
        "email": ("New email address", "We will send it a link.", "Enter the new email address.")
    }


class ChangePasswordForm(PlainWords, allauth.ChangePasswordForm):  # type: ignore[misc]
    words = {"oldpassword": ("Current password", "", "Enter your current password.")} | NEW_PASSWORD


class ForgottenPasswordForm(PlainWords, allauth.ResetPasswordForm):  # type: ignore[misc]
    words = {"email": EMAIL}


class ResetPasswordForm(PlainWords, allauth.ResetPasswordKeyForm):  # type: ignore[misc]
    words = NEW_PASSWORD
