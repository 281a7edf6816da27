from argparse import ArgumentParser
from typing import Any

from portal.commands import PortalCommand
from portal.errors import Refused
from portal.models import User
from portal.staff import reset_second_factor


class Command(PortalCommand):
    help = "Remove the authenticator app and recovery codes of someone who has lost both."

    def add_arguments(self, parser: ArgumentParser) -> None:
        parser.add_argument("email")

    def handle(self, *, email: str, **options: Any) -> None:
        person = User.objects.filter(email__iexact=email).first()
        if person is None:
            raise Refused(f"No account has the address {email}. Check its spelling.")
        reset_second_factor(administrator=None, person=person)
        self.stdout.write(f"{person.email} can now sign in and set up an app again.")
