"""The estimate's pages in order, and where a visitor's answers lead."""

from collections.abc import Iterator
from typing import Any

from django import forms
from django.urls import reverse

from portal.areas import AREAS
from rebates.networks.eligibility import NoRebate, why_no_rebate
from rebates.networks.models import Network
from rebates.web.common.wizard import Wizard, WizardPage
from rebates.web.operator.forms.networks import BoundaryForm
from rebates.web.public.forms import (
    HOMES,
    NO,
    YES,
    AreaAndCustomersForm,
    AreaForm,
    NetworkForm,
    SharingForm,
    SuppliersForm,
)
from tariffs.method.catalogue import Boundary
from tariffs.method.values import YearValues
from tariffs.models import ValueSet

SESSION_KEY = "estimates"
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


class EstimatePage(WizardPage):
    @property
    def url(self) -> str:
        """Its address in the visitor's latest estimate. `Journey.url` names a particular one."""
        if self is METER:
            return reverse("public:estimate")
        return reverse(Journey.route_name, args=[self.name])

    @property
    def heading(self) -> str:
        return self.title or str(self.form_class.base_fields[self.name].label)


_METERS = {"help": "common/help/_arrangements.html", "help_title": "See where the meters can be"}
METER = EstimatePage(
    "meter", NetworkForm, "Check if you can claim", template="public/start.html", **_METERS
)
SUPPLIERS = EstimatePage("suppliers", SuppliersForm, "About the suppliers")
SHARING = EstimatePage("sharing", SharingForm, "About the main meter", **_METERS)
CUSTOMERS = EstimatePage(
    "customers",
    AreaAndCustomersForm,
    "Where is your network, and who is on it?",
    template="public/customers.html",
)
# Questions that share the first and the last page.
BOUNDARY, AREA = EstimatePage("boundary", BoundaryForm), EstimatePage("area", AreaForm)


class Journey(Wizard):
    """A visitor's answers, and whether they lead to a rebate."""

    session_key = SESSION_KEY
    route_name = "public:estimate_step"
    caption = "Estimate your rebate"

    def route(self) -> Iterator[WizardPage]:
        yield METER
        if self._has_main_meter:
            yield SUPPLIERS
        if self._is_main_meter_divided:
            yield SHARING
        elif self.no_rebate is None:
            yield CUSTOMERS

    def answer(self, step: WizardPage) -> Any:
        """Return the answer to the question that `step` is named after, or None."""
        return next((page[step.name] for page in self.answers.values() if step.name in page), None)

    def form(self, step: WizardPage, data: Any = None, files: Any = None) -> forms.Form:
        if step is CUSTOMERS:
            return AreaAndCustomersForm(data, values=_typical_values(), boundary=self.boundary)
        return super().form(step, data)

    def to_keep(self, page: WizardPage, form: forms.Form) -> dict[str, Any]:
        """Keep an MPAN's area in place of the MPAN."""
        typed = super().to_keep(page, form)
        if page is CUSTOMERS:
            typed.pop("mpan", None)
            typed["area"] = form.cleaned_data["area"]
        return typed

    @property
    def _has_main_meter(self) -> bool:
        return bool(self.cleaned(METER)["meter"] == YES)

    @property
    def _is_main_meter_divided(self) -> bool:
        return self._has_main_meter and self.cleaned(SUPPLIERS)["suppliers"] != NO

    @property
    def arrangement(self) -> str:
        """The metering arrangement, or blank unless it is one of the three that the rules name."""
        if self._is_main_meter_divided:
            sharing = self.cleaned(SHARING).get("sharing", "")
            return str(sharing) if sharing in Network.Arrangement.values else ""
        is_fully_settled = self.cleaned(METER)["meter"] == NO
        return Network.Arrangement.FULLY_SETTLED.value if is_fully_settled else ""

    @property
    def no_rebate(self) -> NoRebate | None:
        given = self.cleaned(METER)
        if self.arrangement:
            return why_no_rebate(
                arrangement=self.arrangement,
                boundary=given["boundary"],
                wires_owner=given["wires_owner"],
            )
        if not self._has_main_meter:
            return NOT_EVERY_CUSTOMER
        return BOUNDARY_METER if self._is_main_meter_divided else ONE_SUPPLY

    @property
    def is_boundary_assumed(self) -> bool:
        return bool(self.cleaned(METER)["is_boundary_unsure"])

    @property
    def is_owner_in_doubt(self) -> bool:
        return bool(self.cleaned(METER)["wires_owner"] != Network.WiresOwner.OPERATOR)

    @property
    def boundary(self) -> Boundary:
        return Boundary(self.cleaned(METER)["boundary"])

    @property
    def area(self) -> int:
        return int(self.cleaned(CUSTOMERS)["area"])

    @property
    def customers(self) -> dict[str, int]:
        return dict(self.cleaned(CUSTOMERS)["customers"])

    @property
    def for_a_claim(self) -> dict[str, Any] | None:
        """What a new claim need not ask again, once the answers show that there can be one."""
        if self.unanswered or self.no_rebate:
            return None
        return {
            "wires_owner": self.cleaned(METER)["wires_owner"],
            "boundary": self.answer(BOUNDARY),
            "arrangement": self.arrangement,
            "area": self.answer(AREA),
        }

    @property
    def claim_query(self) -> dict[str, Any]:
        """The query of the link that starts a claim with these answers, if there can be one."""
        if not (carried := self.for_a_claim):
            return {}
        only_homes = YES if self.customers.keys() == {HOMES} else NO
        return {"estimate": self.run, **carried, "only_homes": only_homes}

    def summary(self) -> Iterator[tuple[str, str, str]]:
        """Yield each question, its answer in words, and the address at which to change it."""
        for page in self.steps():
            if page is CUSTOMERS:
                yield "Licence area", str(AREAS[self.area]), self.url(page)
                yield "Customers", f"{sum(self.customers.values()):,}", self.url(page)
                continue
            for name, field in page.form_class.base_fields.items():
                answer = dict(field.widget.choices)[self.answers[page.name][name]]
                yield str(field.label), answer, f"{self.url(page)}#id_{name}_0"


def _typical_values() -> YearValues | None:
    """Return any area's values. The bands' limits are national, so sizes differ little by area."""
    value_set = ValueSet.objects.published().real().order_by("-year", "area", "-version").first()
    return value_set.values if value_set else None
