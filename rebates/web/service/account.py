"""Downloading one's data, and closing one's account."""

from django import forms
from django.contrib import auth, messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_safe

from portal.access import signed_in
from portal.files import download
from portal.security.ratelimit import rate_limited
from portal.views import form_page, posted
from rebates.privacy import closing
from rebates.privacy.export import personal_data


class CloseAccountForm(forms.Form):
    password = forms.CharField(
        label="Your password",
        strip=False,
        widget=forms.PasswordInput({"autocomplete": "current-password"}),
        error_messages={"required": "Enter your password, to show that it is you."},
    )


@login_required
@require_safe
def your_data(request: HttpRequest) -> HttpResponse:
    return render(request, "service/your_data.html")


@login_required
@require_safe
def download_data(request: HttpRequest) -> HttpResponseBase:
    return download("your-data.json", personal_data(signed_in(request)), "application/json")


@login_required
@rate_limited("password")
def close_account(request: HttpRequest) -> HttpResponse:
    person = signed_in(request)

    def save(password: str) -> HttpResponse:
        closing.close_account(person=person, password=password)
        auth.logout(request)
        messages.success(request, "Your account is closed. We have sent you an email to say so.")
        return redirect("home")

    return form_page(
        request,
        CloseAccountForm(posted(request)),
        save,
        "service/close_account.html",
        obstacles=closing.obstacles_to_closing(person),
    )
