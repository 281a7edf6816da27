"""The questions about a network, each of which has a page on which to change its answer."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from django import forms

from rebates.networks.models import Network
from rebates.web.operator.forms import networks


@dataclass(frozen=True)
class Question:
    slug: str
    form: type[forms.Form]
    title: str
    intro: str = ""
    help_title: str = ""
    help: str = ""

    @property
    def context(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in ("title", "intro", "help_title", "help")}

    def is_answered_in(self, answers: Mapping[str, Any]) -> bool:
        """Say whether `answers` has every detail of the network that this question asks for."""
        return answers.keys() >= self.form.base_fields.keys() - {"since"}  # That only picks a date.


OPERATOR = Question("organisation", networks.WhichOperatorForm, "Who runs the network?")
SITE = Question("site", networks.SiteForm, "Where is the network?")
AREA = Question(
    "area",
    networks.AreaForm,
    "Which licence area is it in?",
    help_title="Where to find an MPAN",
    help="common/help/_mpan.html",
)
ARRANGEMENT = Question(
    "metering",
    networks.ArrangementForm,
    "Metering",
    help_title="See a diagram of each arrangement",
    help="common/help/_arrangements.html",
)
BOUNDARY = Question("boundary", networks.BoundaryForm, "The boundary")
FULLY_SETTLED = Question("date", networks.FullySettledForm, "When it became Fully Settled")
WIRES = Question("wires", networks.WiresForm, "The wires")
CAPACITY = Question("capacity", networks.CapacityForm, "Your part in the claim")
ABOUT_A_NETWORK = (SITE, AREA, ARRANGEMENT, BOUNDARY, FULLY_SETTLED, WIRES, CAPACITY)


def questions_for(answers: Mapping[str, Any], *, ask_operator: bool) -> list[Question]:
    """Return what a new network must be asked, given the answers so far."""
    arrangement = answers.get("arrangement", Network.Arrangement.FULLY_SETTLED)
    needs_date = arrangement == Network.Arrangement.FULLY_SETTLED
    about = [question for question in ABOUT_A_NETWORK if needs_date or question != FULLY_SETTLED]
    return [OPERATOR, *about] if ask_operator else about
