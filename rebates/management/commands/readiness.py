from argparse import ArgumentParser
from collections.abc import Collection, Iterator
from typing import Any

from django.conf import settings
from django.core.management.base import CommandError
from django.utils import timezone

from portal import readiness
from portal.areas import AREAS
from portal.commands import PortalCommand
from portal.errors import Refused
from portal.formatting import counted
from portal.models import Grant, Role, User
from portal.readiness import Readiness, State, not_ready, ready, warning
from portal.second_person import second_people
from portal.staff import name_areas
from rebates.networks.models import Network
from rebates.payments.bacs import configured_payer
from tariffs import reference
from tariffs.arguments import add_area
from tariffs.method.periods import year_label, year_of
from tariffs.models import ValueSet


class Command(PortalCommand):
    help = "Try everything that a live service needs, and say what to do about each fault."

    def add_arguments(self, parser: ArgumentParser) -> None:
        add_area(parser, required=False)
        parser.add_argument("--mail-to", default="", metavar="ADDRESS", help="send a test email")

    def handle(self, *, dno: int | None, mail_to: str, **options: Any) -> None:
        faults = 0
        for part, found in _parts(dno, mail_to):
            self.stdout.write(f"{found.state:<10} {part + ':':<16} {found.text}")
            faults += found.state == State.NOT_READY
        if faults:
            raise CommandError(f"{counted(faults, 'part')} not ready.")


def _parts(dno: int | None, mail_to: str) -> Iterator[tuple[str, Readiness]]:
    yield "Database", (database := readiness.check_database())
    yield "Mail", readiness.check_mail(send_to=mail_to)
    yield "Storage", readiness.check_storage()
    yield "Broker", readiness.check_broker()
    yield "Virus scanner", readiness.check_scanner()
    yield "Bacs", _check_bacs()
    if database.state != State.READY:
        yield "The rest", warning("Jobs, staff and values are checked once the database is ready.")
        return
    areas = [dno] if dno else _areas_served()
    yield "Jobs", readiness.check_jobs()
    yield "Staff", _check_staff(areas)
    yield from _check_values(areas)


def _areas_served() -> list[int]:
    """Return the areas that have a reviewer or a network or, until any has, all of them."""
    reviewed = Grant.objects.in_force().filter(role=Role.REVIEWER).values_list("area", flat=True)
    networks = Network.objects.filter(removed_at=None).order_by().values_list("area", flat=True)
    return sorted({*reviewed, *networks.distinct()} or AREAS)


def _check_bacs() -> Readiness:
    try:
        payer = configured_payer()
    except Refused as refusal:
        return not_ready(str(refusal))
    return ready(f"Rebates are paid from the account ending {payer.account.number[-4:]}.")


def _check_staff(areas: Collection[int]) -> Readiness:
    roles = [Role.REVIEWER, Role.CHARGING] if settings.STRICT_CONTROLS else []
    short = [
        f"{role.label} in {name_areas(lacking)}"
        for role in [*roles, Role.FINANCE]
        if (lacking := [area for area in areas if not _has_two_people(role, area)])
    ]
    if short:
        return warning(f"Invite two people who can act together for: {'; '.join(short)}.")
    return ready("Two people can act together for each decision that needs them.")


def _has_two_people(role: Role, area: int) -> bool:
    holders = User.objects.with_role(role, area)
    return any(second_people(first=holder, role=role, area=area) for holder in holders)


def _check_values(areas: Collection[int]) -> Iterator[tuple[str, Readiness]]:
    """Check each year of the scheme. Only one that has ended can be holding up a yearly claim."""
    published = ValueSet.objects.current_by_year(areas)
    this_year = year_of(timezone.localdate())
    for year in range(year_of(settings.SCHEME_START), this_year + 1):
        missing = [area for area in areas if (area, year) not in published]
        remedy = (
            "Run the load_reference command."
            if year == reference.YEAR
            else "Ask charging staff to upload and publish them."
        )
        if not missing:
            found = ready(f"Published in {name_areas(list(areas))}.")
        elif year < this_year:
            found = not_ready(f"Missing in {name_areas(missing)}, so claims wait. {remedy}")
        else:
            found = warning(f"Missing in {name_areas(missing)}. {remedy}")
        yield f"Values {year_label(year)}", found
