"""The pages that ask about a network. Adding one asks them in order; changing one asks any."""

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
        return not answers.keys().isdisjoint(self.form.base_fields)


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
    "How is the network metered?",
    help_title="See a diagram of each arrangement",
    help="common/help/_arrangements.html",
)
BOUNDARY = Question(
    "boundary",
    networks.BoundaryForm,
    "Where does the network meet the grid?",
    help_title="How to tell your boundary",
    help="common/help/_boundary.html",
)
FULLY_SETTLED = Question(
    "date",
    networks.FullySettledForm,
    "Since when has it been Fully Settled?",
    intro="For most buildings, this is the day on which the first customers were connected. If "
    "your organisation took the network over later, enter the day on which it did.",
)
ABOUT_A_NETWORK = (SITE, AREA, ARRANGEMENT, BOUNDARY, FULLY_SETTLED)


def questions_for(answers: Mapping[str, Any], *, ask_operator: bool) -> list[Question]:
    """What a new network needs, given the answers so far."""
    arrangement = answers.get("arrangement", Network.Arrangement.FULLY_SETTLED)
    needs_date = arrangement == Network.Arrangement.FULLY_SETTLED
    about = [question for question in ABOUT_A_NETWORK if needs_date or question != FULLY_SETTLED]
    return [OPERATOR, *about] if ask_operator else about
