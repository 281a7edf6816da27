"""The pages that add a network, in order, and what their answers make."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.db.models import QuerySet

from rebates.networks.eligibility import NoRebate, why_no_rebate
from rebates.operators.models import Operator
from rebates.web.common.wizard import Wizard, WizardPage
from rebates.web.operator import questions
from rebates.web.operator.forms.networks import AreaForm, WhichOperatorForm
from rebates.web.operator.forms.new_network import (
    LATER,
    DatedSiteForm,
    EligibilityForm,
    FirstListForm,
    UndatedSiteForm,
)

SESSION_KEY = "new_networks"
_SITE = {"title": "About the site", "template": "operator/networks/new_site.html"}
ORGANISATION = WizardPage("organisation", WhichOperatorForm, questions.OPERATOR.title)
ELIGIBILITY = WizardPage(
    "metering",
    EligibilityForm,
    "About the network",
    help="common/help/_arrangements.html",
    help_title="See where the meters can be",
)
DATED_SITE = WizardPage("site", DatedSiteForm, **_SITE)
UNDATED_SITE = WizardPage("site", UndatedSiteForm, **_SITE)
MPANS = WizardPage(
    "mpans",
    FirstListForm,
    "List your customers' supply numbers",
    template="operator/networks/new_mpans.html",
)
AREA = WizardPage(
    "area", AreaForm, questions.AREA.title, questions.AREA.help, questions.AREA.help_title
)


@dataclass
class NewNetwork(Wizard):
    """The wizard that adds a network, for one of `operators`. There is at least one."""

    session_key = SESSION_KEY
    route_name = "networks:ask"
    caption = "Add a network"

    operators: QuerySet[Operator] = field(kw_only=True)

    def route(self) -> Iterator[WizardPage]:
        if len(self.operators) > 1:
            yield ORGANISATION
        yield ELIGIBILITY
        yield self._site_page
        if self.no_rebate is None:
            yield MPANS
        if self.no_rebate or LATER in self.cleaned(MPANS):
            yield AREA

    def form(self, page: WizardPage, data: Any = None, files: Any = None) -> forms.Form:
        if page is ORGANISATION:
            return WhichOperatorForm(data, operators=self.operators)
        return super().form(page, data, files)

    def to_keep(self, page: WizardPage, form: forms.Form) -> dict[str, Any]:
        """Keep nothing of a list, which may name tenants. It goes straight to an upload."""
        if page is MPANS:
            return {LATER: True} if LATER in form.cleaned_data else {}
        return super().to_keep(page, form)

    def carry_over(self, estimated: Mapping[str, Any]) -> None:
        """Take an estimate's answers, so that their pages are passed over if they are valid."""
        for page in (AREA, ELIGIBILITY):
            form = self.form(page, estimated)
            if form.is_valid():
                self.answers[page.name] = self.to_keep(page, form)

    @property
    def _site_page(self) -> WizardPage:
        asked = questions.questions_for(self.cleaned(ELIGIBILITY), ask_operator=False)
        return DATED_SITE if questions.FULLY_SETTLED in asked else UNDATED_SITE

    @property
    def no_rebate(self) -> NoRebate | None:
        given = self.cleaned(ELIGIBILITY)
        return why_no_rebate(
            arrangement=given["arrangement"],
            boundary=given["boundary"],
            wires_owner=given["wires_owner"],
        )

    @property
    def eligibility_in_words(self) -> list[str]:
        typed = self.answers[ELIGIBILITY.name]
        return [
            f"{topic}: {dict(EligibilityForm.base_fields[name].widget.choices)[typed[name]]}"
            for topic, name in (
                ("Owner of the wires", "wires_owner"),
                ("Metering", "arrangement"),
                ("Boundary", "boundary"),
            )
        ]

    @property
    def operator(self) -> Operator:
        if len(self.operators) == 1:
            return self.operators[0]
        return self.operators.get(pk=self.cleaned(ORGANISATION)["operator"])

    @property
    def details(self) -> dict[str, Any]:
        """The arguments that describe the network to `add_network`."""
        *_, page_with_area = self.steps()
        area = self.cleaned(page_with_area)["area"]
        return self.cleaned(ELIGIBILITY) | self.cleaned(self._site_page) | {"area": area}
