"""The pages that prepare a run and move it on."""

from collections.abc import Callable
from datetime import date
from typing import Any

from django.conf import settings
from django.core.exceptions import PermissionDenied
from django.forms import BaseForm
from django.http import HttpRequest, HttpResponse
from django.urls import URLPattern
from django.utils import timezone

from portal.access import signed_in
from portal.models import Role
from portal.paging import page_of
from portal.views import posted
from rebates.payments import runs, settlement
from rebates.payments.authorisation import payment_facts, why_not_authoriser
from rebates.payments.cautions import cautions, why_not_authorise
from rebates.payments.due import Standing, payees, summarise
from rebates.payments.models import PaymentRun
from rebates.payments.totals import RunTotals
from rebates.payments.working_days import earliest_processing_date, next_working_day
from rebates.web.staff.payments import forms
from rebates.web.staff.payments.base import FinanceAdmin, can_act_on, done


def suggested_processing_date(today: date) -> date:
    """Return the earliest date that gives Bacs its working day's notice."""
    return earliest_processing_date(today)


def facts_context(request: HttpRequest, run: PaymentRun) -> dict[str, Any]:
    """Return what staff/payments/_facts.html shows the authoriser of a prepared run."""
    facts = payment_facts(run, signed_in(request))
    return {
        "page": page_of(request, facts, 50),
        "first_payments": sum(each.is_first_payment for each in facts),
        "new_accounts": sum(each.is_new_account for each in facts),
        "sharing": sum(each.is_shared for each in facts),
    }


class RunSteps(FinanceAdmin[PaymentRun]):
    def get_urls(self) -> list[URLPattern]:
        steps = {
            "authorise": self.authorise_view,
            "cancel": self.cancel_view,
            "sent": self.sent_view,
            "paid": self.paid_view,
            "reject": self.reject_view,
        }
        return [
            self.route("due/", self.due_view, "due"),
            self.route("prepare/", self.prepare_view, "prepare", Role.FINANCE),
            *(self.route(f"<int:pk>/{n}/", view, n, Role.FINANCE) for n, view in steps.items()),
            *super().get_urls(),
        ]

    def due_view(self, request: HttpRequest) -> HttpResponse:
        user = signed_in(request)
        everyone = payees(user.areas_for(*self.roles))
        # Those that need someone's attention come first.
        everyone.sort(key=lambda payee: payee.standing == Standing.READY)
        return self.page(
            request,
            "staff/payments/due.html",
            "Due and held",
            summary=summarise(everyone),
            page=page_of(request, everyone, 50),
            is_finance=bool(user.areas_for(Role.FINANCE)),
        )

    def prepare_view(self, request: HttpRequest) -> HttpResponse:
        user, today = signed_in(request), timezone.localdate()
        areas = sorted(user.areas_for(Role.FINANCE))
        initial = {"areas": areas, "processing_date": suggested_processing_date(today)}
        form = forms.PrepareForm(posted(request), areas=areas, initial=initial)

        def save(**answers: Any) -> HttpResponse:
            run = runs.prepare_run(preparer=user, today=today, **answers)
            return done(request, f"{run} is prepared.", run.get_absolute_url())

        return self.form_page(
            request,
            "Prepare a payment run",
            form,
            save,
            "staff/payments/prepare.html",
            summary=summarise(payees(areas)),
            vat_percent=settings.VAT_PERCENT,
            button="Prepare the run",
            cancel_url=self.url("changelist"),
        )

    def authorise_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        run, user, today = self._run(request, pk), signed_in(request), timezone.localdate()
        is_prepared = run.status == PaymentRun.Status.PREPARED
        return self._step(
            request,
            run,
            forms.ConfirmForm(posted(request)),
            lambda: runs.authorise_run(run=run, authoriser=user, today=today),
            button="Authorise the run",
            intro="This writes the Bacs file. Your name is recorded as its authoriser.",
            outcome="is authorised. Download the Bacs file and send it to the bank.",
            cautions=cautions(run, today),
            obstacle=is_prepared
            and (why_not_authoriser(run, user) or why_not_authorise(run, today)),
            template="staff/payments/authorise.html",
            **facts_context(request, run),
        )

    def cancel_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        run, user = self._run(request, pk), signed_in(request)
        return self._step(
            request,
            run,
            forms.CancelForm(posted(request), bacs_taken=run.bacs_taken),
            lambda **answers: settlement.cancel_run(run=run, user=user, **answers),
            button="Cancel the run",
            intro="Everything in it becomes due again. The operators have not been told of it.",
            outcome="is cancelled. What it held is due again.",
            is_destructive=True,
        )

    def sent_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        run, user = self._run(request, pk), signed_in(request)
        return self._step(
            request,
            run,
            forms.ConfirmForm(posted(request)),
            lambda: settlement.mark_sent(run=run, user=user),
            button="Mark the run as sent",
            intro="Do this once the bank has the Bacs file. Each operator is then emailed a link "
            "to its remittance advice, and the run can no longer be cancelled.",
            outcome="is marked as sent. The operators are being emailed.",
        )

    def paid_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        run, user, today = self._run(request, pk), signed_in(request), timezone.localdate()
        leaves = next_working_day(run.processing_date)
        return self._step(
            request,
            run,
            forms.PaidForm(posted(request), initial={"paid_date": leaves}),
            lambda **answers: settlement.mark_paid(run=run, user=user, today=today, **answers),
            button="Mark the run as paid",
            intro="Do this once the total shows on the bank statement.",
            outcome="is marked as paid.",
        )

    def reject_view(self, request: HttpRequest, pk: int) -> HttpResponse:
        run, user, today = self._run(request, pk), signed_in(request), timezone.localdate()
        return self._step(
            request,
            run,
            forms.RejectForm(posted(request)),
            lambda reason, **_: settlement.reject_run(
                run=run, user=user, reason=reason, today=today
            ),
            button="Record that the bank rejected the run",
            intro="Everything in it becomes due again, and each operator is told of the delay. "
            "If only some payments failed, open each of them and record its return instead.",
            outcome="is recorded as rejected. What it held is due again.",
            is_destructive=True,
        )

    def _run(self, request: HttpRequest, pk: int) -> PaymentRun:
        run = self.get_object(request, str(pk))
        if not can_act_on(request, run):
            raise PermissionDenied
        return run

    def _step(
        self,
        request: HttpRequest,
        run: PaymentRun,
        form: BaseForm,
        act: Callable[..., None],
        *,
        button: str,
        outcome: str,
        template: str = "staff/payments/step.html",
        **context: Any,
    ) -> HttpResponse:
        def save(**answers: Any) -> HttpResponse:
            act(**answers)
            return done(request, f"{run} {outcome}", run.get_absolute_url())

        return self.form_page(
            request,
            button,
            form,
            save,
            template,
            run=run,
            totals=RunTotals.of(run),
            button=button,
            crumbs=[self.link(self.list_title, "changelist"), self.link_to(run)],
            **context,
        )
