"""Background jobs, for administrators."""

from typing import Any

from django import forms
from django.contrib import admin, messages
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.loader import render_to_string
from django.urls import URLPattern
from django.utils.text import Truncator

from portal.access import signed_in
from portal.admin.base import RoleAdmin
from portal.formatting import counted
from portal.health import health
from portal.jobs.upkeep import retry_failing_jobs, retry_job
from portal.models import Job
from portal.views import posted

MAX_ON_HOME = 5


@admin.register(Job)
class JobAdmin(RoleAdmin[Job]):
    """Lists jobs, and retries those that are failing."""

    menu_order = 20
    list_display = ["__str__", "status", "attempts", "created_at", "problem"]
    list_filter = ["status"]
    ordering = ["-id"]
    search_fields = ["function", "error"]

    def get_urls(self) -> list[URLPattern]:
        return [self.route("retry/", self.retry_all, "retry_all"), *super().get_urls()]

    def problem(self, job: Job) -> str:
        return Truncator(job.cause).chars(100)

    def home_panel(self, request: HttpRequest) -> str:
        failing = Job.objects.failing().order_by("-id")
        context = {"health": health(), "count": failing.count(), "jobs": failing[:MAX_ON_HOME]}
        return render_to_string("admin/portal/job/home_panel.html", context)

    def change_view(
        self, request: HttpRequest, object_id: str, *args: Any, **kwargs: Any
    ) -> HttpResponse:
        job = self.get_object(request, object_id)

        def save() -> HttpResponse:
            retry_job(job=job, administrator=signed_in(request))
            messages.success(request, "The job is queued to run again.")
            return redirect(request.path)

        template = "admin/portal/job/job.html"
        return self.form_page(
            request, str(job), forms.Form(posted(request)), save, template, job=job
        )

    def retry_all(self, request: HttpRequest) -> HttpResponse:
        def save() -> HttpResponse:
            count = retry_failing_jobs(administrator=signed_in(request))
            messages.success(request, f"Queued {counted(count, 'job')} to run again.")
            return redirect("admin:portal_job_changelist")

        return self.form_page(
            request,
            f"Retry {counted(Job.objects.failing().count(), 'failing job')}",
            forms.Form(posted(request)),
            save,
            intro="Put the cause right first. Every job is safe to repeat.",
            button="Retry now",
        )
