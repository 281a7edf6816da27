"""The demo's sign-ins, named by role."""

from dataclasses import dataclass
from functools import cache

from allauth.account.models import EmailAddress
from django.conf import settings
from django.contrib.auth.hashers import make_password

from portal.areas import AREAS
from portal.models import Grant, Role, User

PASSWORD = "rebates-demo"


@cache
def _hashed_password() -> str:
    """Hash the public password once for all the accounts, as hashing is slow."""
    return make_password(PASSWORD)


@dataclass(frozen=True)
class Account:
    key: str
    name: str
    role: Role | None = None
    is_administrator: bool = False

    @property
    def email(self) -> str:
        return self.key + settings.DEMO_EMAIL_ENDING

    def create(self) -> User:
        user = User.objects.create(
            email=self.email,
            password=_hashed_password(),
            name=self.name,
            is_staff=bool(self.role or self.is_administrator),
            is_superuser=self.is_administrator,
        )
        EmailAddress.objects.create(user=user, email=self.email, primary=True, verified=True)
        if self.role:
            Grant.objects.bulk_create(Grant(user=user, role=self.role, area=area) for area in AREAS)
        return user


ACCOUNTS = (
    Account("operator", "Operator (flats)"),
    Account("port", "Operator (port)"),
    Account("agent", "Managing agent"),
    Account("reviewer", "Reviewer", Role.REVIEWER),
    Account("second", "Reviewer (agrees)", Role.REVIEWER),
    Account("finance", "Finance (prepares)", Role.FINANCE),
    Account("authoriser", "Finance (authorises)", Role.FINANCE),
    Account("charging", "Charging", Role.CHARGING),
    Account("publisher", "Charging (agrees)", Role.CHARGING),
    Account("auditor", "Auditor", Role.AUDITOR),
    Account("admin", "Administrator", is_administrator=True),
)
