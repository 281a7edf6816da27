"""Staff accounts, for administrators."""

from typing import Any

from allauth.mfa.models import Authenticator
from django import forms
from django.contrib import admin, messages
from django.db.models import Exists, OuterRef, QuerySet
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import URLPattern

from portal import audit, staff
from portal.access import signed_in
from portal.admin.base import RoleAdmin
from portal.admin.staff_form import StaffForm
from portal.models import User
from portal.views import posted

TEMPLATE = "admin/portal/user/staff_form.html"


@admin.register(User)
class StaffAdmin(RoleAdmin[User]):
    """Lists, invites and changes members of staff."""

    menu_label = "Staff accounts"
    menu_order = 10
    list_display = ["email", "name", "access", "set_up", "last_login"]
    list_filter = ["grants__role", "is_active"]
    ordering = ["-is_active", "email"]
    search_fields = ["email", "name"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        enrolled = Exists(Authenticator.objects.filter(user=OuterRef("pk")))
        people = User.objects.filter(is_staff=True).annotate(is_enrolled=enrolled)
        return people.prefetch_related("grants").order_by(*self.ordering)

    def get_urls(self) -> list[URLPattern]:
        return [
            self.route("invite/", self.invite, "invite"),
            self.route("<int:object_id>/reset/", self.reset, "reset"),
            *super().get_urls(),
        ]

    def access(self, person: User) -> str:
        return staff.describe_access(person)

    @admin.display(description="Signs in with")
    def set_up(self, person: Any) -> str:
        if not person.has_usable_password():
            return "Nothing yet: invited"
        return "Password and app" if person.is_enrolled else "Password only"

    def invite(self, request: HttpRequest) -> HttpResponse:
        def save(**answers: Any) -> HttpResponse:
            person = staff.invite_staff(administrator=signed_in(request), **answers)
            return self._done(request, f"We have emailed an invitation to {person.email}.")

        form = StaffForm(posted(request))
        title = "Invite a member of staff"
        return self.form_page(request, title, form, save, TEMPLATE, button="Send the invitation")

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        person, administrator = self.get_object(request, object_id), signed_in(request)

        def save(**answers: Any) -> HttpResponse:
            staff.change_staff(administrator=administrator, person=person, **answers)
            return self._done(request, f"Saved {person.email}.")

        form = StaffForm(posted(request), person)
        events = audit.history(person, viewer=administrator)[:20]
        return self.form_page(
            request, person.email, form, save, TEMPLATE, person=person, events=events
        )

    def reset(self, request: HttpRequest, object_id: str) -> HttpResponse:
        person = self.get_object(request, object_id)

        def save() -> HttpResponse:
            staff.reset_second_factor(administrator=signed_in(request), person=person)
            return self._done(request, f"{person.email} must now set up their app again.")

        return self.form_page(
            request,
            f"Reset the two-factor sign-in of {person.email}",
            forms.Form(posted(request)),
            save,
            intro="Do this only when you are sure that they asked for it themselves. "
            "Until they set up an app again, their password alone lets someone set one up.",
            button="Reset it",
            is_destructive=True,
            cancel_url=self.url("change", person.pk),
        )

    def _done(self, request: HttpRequest, message: str) -> HttpResponse:
        messages.success(request, message)
        return redirect("admin:portal_user_changelist")
