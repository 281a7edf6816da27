"""How the tables of routes are written."""

import re
from dataclasses import dataclass

from tests.world import ELSEWHERE

NOBODY = frozenset()
OWNER, ADMINISTRATOR = frozenset({"owner"}), frozenset({"administrator"})
REVIEWER, CHARGING, FINANCE, AUDITOR = (
    ADMINISTRATOR | {role} for role in ("reviewer", "charging", "finance", "auditor")
)
STAFF = REVIEWER | CHARGING | FINANCE | AUDITOR
SIGNED_IN = OWNER | STAFF
ANYONE = SIGNED_IN | {"visitor"}
PAPERS, MONEY, VALUES = REVIEWER | AUDITOR, FINANCE | AUDITOR, CHARGING | AUDITOR
FIGURES, EDITORS = PAPERS | MONEY, REVIEWER | CHARGING
READERS = EDITORS | AUDITOR


@dataclass(frozen=True)
class Page:
    """`who` may open it, and `changers` may change something with it.

    `status` is what a GET gives them. With `is_personal`, people change only what is their own.
    """

    route: str
    who: frozenset
    args: tuple = ()
    changers: frozenset = NOBODY
    status: int = 200
    query: str = ""
    is_personal: bool = False
    opened_by: str = ""
    url: str = ""

    @property
    def is_api(self):
        return self.route.startswith("api:")

    @property
    def is_about_a_record(self):
        return any(isinstance(arg, str) and arg.startswith(".") for arg in self.args)

    @property
    def opener(self):
        """The rightful person who has most to do here. An administrator is the last resort."""
        order = ["visitor", "owner", "reviewer", "finance", "charging", "auditor", "administrator"]
        return self.opened_by or min(self.changers or self.who, key=order.index)

    @property
    def neighbours(self):
        """Those who get this page too, but with their own data in it."""
        if self.is_about_a_record:
            return NOBODY
        twins = {"rival": self.who & OWNER, "outsider": self.who & STAFF - ADMINISTRATOR}
        return frozenset(twin for twin, is_let_in in twins.items() if is_let_in)

    @property
    def strangers(self):
        """At a record's page, a wrong role is tried by someone who has the right one elsewhere."""
        others = (ANYONE | {"rival", "outsider"}) - self.who - self.neighbours
        roles = STAFF - ADMINISTRATOR if self.is_about_a_record else NOBODY
        return frozenset(name + ELSEWHERE * (name in roles) for name in others)


def show(who, names, *args, **details):
    """In `names`, "claims:tasks check" and "admin:claims_claim_ query reject" share a prefix.

    An argument such as ".claim" stands for the id of that record in the world.
    """
    prefix, names = re.fullmatch(r"(\w+:(?:\w+_(?= ))?|)(.*)", names).groups()
    return [Page(prefix + name, who, args, **details) for name in names.split()]


def form(who, names, *args, **details):
    return show(who, names, *args, changers=who, **details)


def admin(model):
    return f"admin:{model}_ "
