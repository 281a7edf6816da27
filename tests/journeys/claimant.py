"""A building manager's steps from the home page to a reference, and a count of what they meet."""

import re

from tests import build
from tests.browser import Person

# A group of radio buttons is one question. A box that is folded away or hidden is not asked.
QUESTIONS_IN_VIEW = """() => [...document.querySelectorAll("main :is(input, select, textarea)")]
    .filter(field => field.type !== "hidden" && field.checkVisibility())
    .map(field => field.name)"""
# Boxes that are two ways to give one answer.
SAME_QUESTION = {"pasted": "file", "mpan": "area"}


class Claimant(Person):
    """Keeps the heading of each page that loads, and the name of each question on it."""

    def __init__(self, *args, **options):
        super().__init__(*args, **options)
        self.pages, self.questions = [], []

    def open(self, address):
        super().open(address)
        self._count()

    def go(self, target):
        super().go(target)
        self._count()

    def _count(self):
        heading = self.page.get_by_role("heading", level=1).inner_text()
        names = {SAME_QUESTION.get(name, name) for name in self.page.evaluate(QUESTIONS_IN_VIEW)}
        self.pages.append(heading)
        self.questions += [(heading, name) for name in sorted(names)]


def emailed_link(stack, email, subject):
    def sent():
        return [mail for mail in stack.emails() if mail.to == email and subject in mail.subject]

    return re.search(rf"{stack.url}/\S+", stack.wait_until(sent)[0].text)[0]


def sign_up(person, stack, email):
    person.fill({"Email address": email, "Create a password": build.PASSWORD})
    person.press("Create account")
    person.open(emailed_link(stack, email, "Confirm"))
    person.press("Confirm")


def register(person, organisation):
    person.fill(
        {
            "Organisation's name": organisation,
            "Address, with postcode": "1 Sample Quay\nExampleton\nex1 1aa",
            "Your name": "Site manager",
            "Name on the account": "Sample Company",
            "Sort code": "00-00-01",
            "Account number": "00000011",
        }
    )
    person.press("Save and continue")


def describe_network(person, boundary):
    person.tick("The organisation that is claiming")
    person.tick("Every customer has their own meter and supplier")
    person.click(person.page.get_by_role("radio", name=boundary, exact=True).last)
    person.press("Continue")


def describe_site(person, name):
    person.fill({"Name and address of the site, with postcode": f"{name}, Sample Quay, EX2 2BB"})
    person.tick("Before April 2022")
    person.tick("I am a director or employee of the organisation")
    person.press("Continue")


def send(person):
    """Send the claim from the page that checks its answers, and return its reference."""
    person.press("Send the claim")
    person.is_on("Claim sent")
    return person.reads(r"(?<=Your reference is\n)\S+")
