"""An agent's steps, in order: the spreadsheet, exceptions, evidence, authority, bank, sending."""

from typing import Any

from django.conf import settings
from django.contrib import messages
from django.db.models import Count, Q
from django.forms import Form, model_to_dict
from django.http import FileResponse, Http404, HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.debug import sensitive_post_parameters

from portal.access import signed_in
from portal.errors import Refused
from portal.files import CSV, XLSX, download
from portal.formatting import counted
from portal.forms import refusals_on
from portal.paging import page_of
from portal.security.ratelimit import rate_limited
from portal.tables.writer import to_csv_file, to_xlsx
from portal.views import form_page, posted
from rebates.claims.models import Claim, Declaration
from rebates.networks.lists.naming import FOR_ALL
from rebates.networks.models.networks import describe_before
from rebates.operators.bank import set_bank_accounts
from rebates.operators.models import Operator
from rebates.portfolios import services
from rebates.portfolios.evidence import add_portfolio_evidence
from rebates.portfolios.export import claims_table, export_tables
from rebates.portfolios.models import Portfolio
from rebates.portfolios.progress import Progress
from rebates.uploads.models import Upload
from rebates.web.operator.access import operator_page
from rebates.web.operator.portfolios import forms

BLOCKS_A_PAGE, CLIENTS_A_PAGE = 100, 50


@operator_page
def portfolio_list(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)
    own = Q(blocks__claim__network__operator__in=Operator.objects.acted_for_by(user))
    portfolios = (
        Portfolio.objects.visible_to(user)
        .exclude(upload__status=Upload.Status.DISCARDED)
        .select_related("upload")
        .defer("upload__report_data")
        .annotate(
            block_count=Count("blocks", filter=own),
            draft_count=Count("blocks", filter=own & Q(blocks__claim__status=Claim.Status.DRAFT)),
        )
    )
    page = page_of(request, portfolios.order_by("-pk"))
    return render(request, "operator/portfolios/list.html", {"page": page})


@operator_page
@rate_limited("upload")
def new(request: HttpRequest) -> HttpResponse:
    """Take the spreadsheet and the answers for all. The last portfolio's answers fill the form."""
    user = signed_in(request)
    last = user.portfolios.first()
    initial = _as_initial(last) if last else {}
    form = forms.NewPortfolioForm(posted(request), request.FILES or None, initial=initial)

    def save(file: Any, use: str, **data: Any) -> HttpResponse:
        agent = {name: data[name] for name in forms.AgentForm.base_fields}
        portfolio = services.start_portfolio(
            user=user, file=file, answers=form.answers, use=use, **agent
        )
        return redirect(portfolio.upload)

    return form_page(
        request,
        form,
        save,
        "operator/portfolios/new.html",
        blame="file",
        title="Claim for many blocks",
        button="Check my spreadsheet",
        back_url=reverse("home"),
    )


def _as_initial(portfolio: Portfolio) -> dict[str, Any]:
    agent = model_to_dict(portfolio, list(forms.AgentForm.base_fields))
    upload = portfolio.upload
    if upload.status == Upload.Status.SAVED:  # These blocks may be quite different.
        return agent
    return {**agent, **portfolio.block_answers.details(), "use": upload.answers.get(FOR_ALL)}


@operator_page
def saved(request: HttpRequest, pk: int) -> HttpResponse:
    """Lead from a saved upload to its portfolio's first step."""
    user = signed_in(request)
    upload = get_object_or_404(Upload.objects.visible_to(user).exclude(portfolio=None), pk=pk)
    return redirect("portfolios:blocks", upload.portfolio.pk)


@operator_page
def detail(request: HttpRequest, pk: int) -> HttpResponse:
    progress = _progress(request, pk)
    if progress.portfolio.upload.status != Upload.Status.SAVED:
        return redirect(progress.portfolio.upload)
    page = page_of(request, progress.blocks, BLOCKS_A_PAGE)
    context = _context(progress) | {"page": page, "back_url": reverse("portfolios:list")}
    return render(request, "operator/portfolios/detail.html", context)


@operator_page
def blocks(request: HttpRequest, pk: int) -> HttpResponse:
    progress = _progress(request, pk)
    if not progress.drafts:
        return redirect(progress.portfolio)
    page = page_of(request, progress.drafts, BLOCKS_A_PAGE)
    form = forms.ExceptionsForm(posted(request), list(page))

    def save(**_: object) -> HttpResponse:
        answers = form.answers
        if changed := services.correct_blocks(
            portfolio=progress.portfolio, user=signed_in(request), answers=answers
        ):
            messages.success(request, f"We saved your changes to {counted(changed, 'block')}.")
        if not page.has_next():
            return redirect("portfolios:evidence", pk)
        # Removing a block brings the next page's first onto this one.
        number = page.number if None in answers.values() else page.next_page_number()
        return redirect(f"{request.path}?page={number}")

    return form_page(
        request,
        form,
        save,
        "operator/portfolios/blocks.html",
        title="Correct any exceptions",
        page=page,
        before_the_scheme=describe_before(settings.SCHEME_START).removeprefix("Before "),
        **_context(progress, step=1),
    )


@operator_page
def answer_for_all(request: HttpRequest, pk: int) -> HttpResponse:
    progress = _progress(request, pk)
    form = forms.AnswersForAllForm(posted(request))

    def save(**_: object) -> HttpResponse:
        answers = dict.fromkeys((draft.claim.pk for draft in progress.drafts), form.answers)
        services.correct_blocks(
            portfolio=progress.portfolio, user=signed_in(request), answers=answers
        )
        return redirect("portfolios:blocks", pk)

    return form_page(
        request,
        form,
        save,
        title="Answer again for every block",
        intro="This replaces the answers of every draft, including any exceptions.",
        button="Save for every block",
        **_context(progress) | {"back_url": reverse("portfolios:blocks", args=[pk])},
    )


@operator_page
@rate_limited("upload")
def evidence(request: HttpRequest, pk: int) -> HttpResponse:
    """Share out documents, and show on the same page what became of each."""
    progress, result = _progress(request, pk), None
    form = forms.EvidenceForm(posted(request), request.FILES or None, progress.blocks)
    if form.is_valid():
        with refusals_on(form, "documents"):
            result = add_portfolio_evidence(
                portfolio=progress.portfolio,
                user=signed_in(request),
                files=form.cleaned_data["documents"],
                networks=form.chosen,
            )
            progress = _progress(request, pk)
            form = forms.EvidenceForm(None, None, progress.blocks)
    context = _context(progress, step=2) | {"title": "Add evidence", "form": form, "result": result}
    return render(request, "operator/portfolios/evidence.html", context)


@operator_page
def authority(request: HttpRequest, pk: int) -> HttpResponse:
    progress = _progress(request, pk)
    if not progress.without_authority:
        return redirect("portfolios:bank", pk)

    def save(clients: list[int]) -> HttpResponse:
        services.give_authority(
            portfolio=progress.portfolio, user=signed_in(request), operator_ids=clients
        )
        return redirect("portfolios:bank", pk)

    return form_page(
        request,
        forms.AuthorityForm(posted(request), progress.without_authority),
        save,
        "operator/portfolios/authority.html",
        title="Confirm your authority to act",
        button="Confirm and continue",
        **_context(progress, step=3),
    )


@sensitive_post_parameters()
@operator_page
@rate_limited("password")
def bank(request: HttpRequest, pk: int) -> HttpResponse:
    """Take the first accounts of all the clients for which the agent may give one."""
    progress = _progress(request, pk)
    lacking = [
        each.operator for each in progress.without_bank_account if each.may_give_bank_account
    ]
    if not lacking:
        return redirect("portfolios:send", pk)
    page = page_of(request, lacking, CLIENTS_A_PAGE)
    form = forms.ClientAccountsForm(posted(request), list(page))

    def save(password: str, **_: str) -> HttpResponse:
        if accounts := form.accounts:
            set_bank_accounts(user=signed_in(request), password=password, accounts=accounts)
            clients = counted(len(accounts), "client")
            messages.success(request, f"We have saved the bank details of {clients}.")
        has_more = accounts and page.has_other_pages()
        return redirect("portfolios:bank" if has_more else "portfolios:send", pk)

    return form_page(
        request,
        form,
        save,
        "operator/portfolios/bank.html",
        blame="password",
        title="Give your clients' bank details",
        button="Save and continue",
        page=page,
        **_context(progress, step=4),
    )


@operator_page
def send(request: HttpRequest, pk: int) -> HttpResponse:
    """Show what will go, and send it. Pressing the button is the declaration."""
    progress = _progress(request, pk)
    if not progress.drafts:
        return redirect(progress.portfolio)
    ready = ",".join(str(block.claim.pk) for block in progress.ready)

    def save() -> HttpResponse:
        if request.POST.get("ready") != ready:
            raise Refused("The blocks that are ready changed after you opened this. Check again.")
        sent = services.send_portfolio(
            portfolio=progress.portfolio,
            user=signed_in(request),
            today=timezone.localdate(),
            declarations=Declaration.values,
        )
        for block in progress.ready:
            if reason := sent.left.get(block.claim):
                messages.warning(request, f"We could not send {block.claim.network}. {reason}")
        return redirect(progress.portfolio)

    return form_page(
        request,
        Form(posted(request)),
        save,
        "operator/portfolios/send.html",
        title="Check and send",
        ready=ready,
        declarations=Declaration.labels,
        **_context(progress, step=5),
    )


@operator_page
def export(request: HttpRequest, ending: str) -> FileResponse:
    """Download every client's claims, and in a workbook their MPANs and payments too."""
    user, name = signed_in(request), f"Rebates {timezone.localdate()}.{ending}"
    if ending == "csv":
        return download(name, to_csv_file(claims_table(user)), CSV)
    if ending == "xlsx":
        return download(name, to_xlsx(*export_tables(user)), XLSX)
    raise Http404


def _progress(request: HttpRequest, pk: int) -> Progress:
    user = signed_in(request)
    return Progress(get_object_or_404(Portfolio.objects.visible_to(user), pk=pk), user)


def _context(progress: Progress, step: int = 0) -> dict[str, Any]:
    portfolio = progress.portfolio
    return {
        "portfolio": portfolio,
        "progress": progress,
        "caption": f"Portfolio {portfolio.reference}" + (f": step {step} of 5" if step else ""),
        "back_url": portfolio.get_absolute_url(),
    }
