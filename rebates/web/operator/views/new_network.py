"""Adding a network, one topic a page. The answers wait in the session until the last page."""

import json
from typing import Any

from django.core.serializers.json import DjangoJSONEncoder
from django.db import transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.dateparse import parse_date

from portal.access import signed_in
from portal.views import form_page, posted
from rebates.claims.workflow import start_claim
from rebates.networks.eligibility import no_rebate_for
from rebates.networks.services import add_network
from rebates.operators.models import Operator
from rebates.web.operator.access import operator_page
from rebates.web.operator.questions import FULLY_SETTLED, OPERATOR, Question, questions_for
from rebates.web.operator.views.common import own_operator

ANSWERS, ESTIMATE = "new_network", "estimate"


@operator_page
def start(request: HttpRequest) -> HttpResponse:
    """`?operator=` says whose network it is, which spares a managing agent a question."""
    operators = Operator.objects.visible_to(signed_in(request))
    own = {str(pk): pk for pk in operators.values_list("pk", flat=True)}
    if not own:
        return redirect("operators:register")
    chosen = own.get(request.GET.get("operator", ""))
    if len(own) == 1:
        (chosen,) = own.values()
    request.session[ANSWERS] = {"operator": chosen} if chosen else {}
    return redirect(_url(questions_for({}, ask_operator=not chosen)[0]))


@operator_page
def ask(request: HttpRequest, slug: str) -> HttpResponse:
    if ANSWERS not in request.session:
        return redirect("networks:start")
    answers = request.session[ANSWERS]
    operators = Operator.objects.visible_to(signed_in(request))
    has_several = operators.count() > 1
    questions = questions_for(answers, ask_operator=has_several)
    question = next((question for question in questions if question.slug == slug), None)
    if question is None:
        return redirect(_url(_first_open(questions, answers) or questions[0]))
    position = questions.index(question)

    def save(**given: Any) -> HttpResponse:
        so_far = answers | json.loads(json.dumps(given, cls=DjangoJSONEncoder))
        request.session[ANSWERS] = so_far
        needed = questions_for(so_far, ask_operator=has_several)
        if following := next(iter(needed[position + 1 :]), None) or _first_open(needed, so_far):
            return redirect(_url(following))
        return _finish(request, so_far, has_date=FULLY_SETTLED in needed)

    initial = request.session.get(ESTIMATE, {}) | _restored(answers)
    options: dict[str, Any] = {"operators": operators} if question == OPERATOR else {}
    return form_page(
        request,
        question.form(posted(request), initial=initial, **options),
        save,
        caption=f"Add a network: step {position + 1} of {len(questions)}",
        back_url=_url(questions[position - 1]) if position else reverse("home"),
        **question.context,
    )


@transaction.atomic
def _finish(request: HttpRequest, answers: dict[str, Any], *, has_date: bool) -> HttpResponse:
    """The network is kept even if it earns nothing, so that a wrong answer can be corrected."""
    if "operator" not in answers:
        return redirect("networks:start")
    user, details = signed_in(request), _restored(answers)
    if not has_date:
        details["fully_settled_from"] = None
    operator = own_operator(request, details.pop("operator"))
    network = add_network(operator=operator, user=user, **details)
    del request.session[ANSWERS]
    request.session.pop(ESTIMATE, None)
    if no_rebate_for(network):
        return redirect(network)
    return redirect(start_claim(network=network, user=user))


def _restored(answers: dict[str, Any]) -> dict[str, Any]:
    return answers | {"fully_settled_from": parse_date(answers.get("fully_settled_from", ""))}


def _first_open(questions: list[Question], answers: dict[str, Any]) -> Question | None:
    return next((question for question in questions if not question.is_answered_in(answers)), None)


def _url(question: Question) -> str:
    return reverse("networks:ask", args=[question.slug])
