"""The estimate's pages in order, and where a visitor's answers lead."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from django import forms
from django.urls import reverse
from django.utils import timezone

from rebates.networks.eligibility import NoRebate, why_no_rebate
from rebates.networks.models import Network
from rebates.web.public import forms as questions
from rebates.web.public.estimating import values_for
from rebates.web.public.forms import NO, UNSURE, YES
from tariffs.method.catalogue import Boundary
from tariffs.method.periods import year_of

ONE_SUPPLY = NoRebate(
    "You buy the electricity for the whole site through one meter. The rebate is only for networks "
    "on which every customer has its own supplier, and there is no meter at the boundary.",
    "We charge your supplier for one connection, at the point where it meets our network. Nobody "
    "pays us for your wires, so there is nothing to give back.",
    "185, 187",
)
BOUNDARY_METER = NoRebate(
    "There is a meter where your network meets ours. However its readings are divided, by "
    "Difference Metering or Shared Metering, there is no rebate.",
    "We charge one supplier for what flows through that meter, so nobody pays us for your wires "
    "and there is nothing to give back.",
    "146A, 146B, 187",
)
NOT_EVERY_CUSTOMER = NoRebate(
    "The rebate is only for networks on which every customer has its own supplier, supply number "
    "(MPAN) and meter.",
    "Each supplier on the site is charged our published tariffs. If every customer gets its own "
    "supplier and meter, you can claim from the day on which they all do.",
    "185, 187",
)


@dataclass(frozen=True)
class EstimatePage:
    """A step with one question takes its title from that question."""

    name: str
    form_class: type[forms.Form]
    title: str = ""
    help: str = ""
    help_title: str = ""
    template: str = "public/question.html"

    @property
    def url(self) -> str:
        if self is METER:
            return reverse("public:estimate")
        return reverse("public:estimate_step", args=[self.name])

    @property
    def heading(self) -> str:
        return self.title or str(self.form_class.base_fields[self.name].label)


_METERS = {"help": "common/help/_arrangements.html", "help_title": "See where the meters can be"}
METER = EstimatePage("meter", questions.MeterForm, template="public/start.html", **_METERS)
SUPPLIERS = EstimatePage("suppliers", questions.SuppliersForm)
SHARING = EstimatePage("sharing", questions.SharingForm, **_METERS)
BOUNDARY = EstimatePage(
    "boundary", questions.BoundaryForm, help="common/help/_boundary.html", help_title="How to tell"
)
AREA = EstimatePage(
    "area",
    questions.AreaForm,
    title="Where is your network?",
    help="common/help/_mpan.html",
    help_title="Where to find an MPAN",
    template="form_page.html",
)
CUSTOMERS = EstimatePage(
    "customers",
    questions.CustomersForm,
    title="How many customers are on your network?",
    template="public/customers.html",
)


@dataclass
class Journey:
    """`answers` holds each step's cleaned data, by the step's name."""

    answers: dict[str, dict[str, Any]] = field(default_factory=dict)

    def answer(self, step: EstimatePage) -> Any:
        return self.answers.get(step.name, {}).get(step.name)

    def steps(self) -> Iterator[EstimatePage]:
        """Those that the answers so far lead through. The last may be unanswered."""
        for step in self._route():
            yield step
            if not self._is_answered(step):
                return

    def _route(self) -> Iterator[EstimatePage]:
        yield from (METER, SUPPLIERS)
        if self.answer(METER) == YES and self.answer(SUPPLIERS) != NO:
            yield SHARING
        elif self.arrangement == Network.Arrangement.FULLY_SETTLED:
            yield BOUNDARY
            if self.no_rebate is None:
                yield from (AREA, CUSTOMERS)

    def _is_answered(self, step: EstimatePage) -> bool:
        """A change of boundary can rule out customers that were counted, so ask again."""
        if (given := self.answers.get(step.name)) is None:
            return False
        form = self.form(step, given)
        return form.is_valid() and all(name in form.fields for name in given if given[name])

    @property
    def unanswered(self) -> EstimatePage | None:
        *_, last = self.steps()
        return None if self._is_answered(last) else last

    def form(self, step: EstimatePage, data: Any = None) -> forms.Form:
        initial = self.answers.get(step.name)
        if step is CUSTOMERS:
            values = values_for(self.answer(AREA), year_of(timezone.localdate())).values
            return questions.CustomersForm(
                data, initial=initial, values=values, boundary=self.boundary
            )
        return step.form_class(data, initial=initial)

    @property
    def arrangement(self) -> str:
        """Blank unless it is one of the three that the rules name."""
        meter, suppliers, sharing = map(self.answer, (METER, SUPPLIERS, SHARING))
        if meter == NO:
            return Network.Arrangement.FULLY_SETTLED.value if suppliers == YES else ""
        return sharing if suppliers != NO and sharing in Network.Arrangement.values else ""

    @property
    def no_rebate(self) -> NoRebate | None:
        if self.arrangement:
            return why_no_rebate(arrangement=self.arrangement, boundary=self.answer(BOUNDARY))
        if self.answer(METER) == NO:
            return NOT_EVERY_CUSTOMER
        return ONE_SUPPLY if self.answer(SUPPLIERS) == NO else BOUNDARY_METER

    @property
    def is_boundary_assumed(self) -> bool:
        return bool(self.answer(BOUNDARY) == UNSURE)

    @property
    def boundary(self) -> Boundary:
        """Someone who is not sure gets the one that leaves out least."""
        return Boundary.LV if self.is_boundary_assumed else Boundary(self.answer(BOUNDARY))

    @property
    def customers(self) -> dict[str, int]:
        form = self.form(CUSTOMERS, self.answers[CUSTOMERS.name])
        assert isinstance(form, questions.CustomersForm)
        return form.customers if form.is_valid() else {}

    @property
    def for_a_claim(self) -> dict[str, Any] | None:
        """What a new claim starts with, once the answers show that there can be one."""
        if self.no_rebate or CUSTOMERS not in self.steps():
            return None
        return {
            "area": self.answer(AREA),
            "boundary": "" if self.is_boundary_assumed else self.answer(BOUNDARY),
            "arrangement": self.arrangement,
        }

    def summary(self) -> Iterator[tuple[EstimatePage, str]]:
        """Each question with its answer in words."""
        for step in self.steps():
            if step is CUSTOMERS:
                yield step, f"{sum(self.customers.values()):,}"
            else:
                choices = step.form_class.base_fields[step.name].widget.choices
                yield step, dict(choices)[self.answer(step)]
