"""Staff see nothing, on any route, until their session has passed a second factor."""

from typing import Any

from allauth.mfa.models import Authenticator
from allauth.mfa.signals import authenticator_added, authenticator_used
from django.conf import settings
from django.contrib.auth.models import AnonymousUser
from django.contrib.auth.views import redirect_to_login
from django.dispatch import receiver
from django.http import HttpRequest, HttpResponse
from django.utils.deprecation import MiddlewareMixin

from portal.models import User

PASSED_WITH = "second_factor"
OPEN_ROUTES = frozenset(
    {
        "account_logout",
        "account_reauthenticate",
        "brand_css",
        "mfa_activate_totp",
        "mfa_reauthenticate",
    }
)


def needs_second_factor(user: User | AnonymousUser) -> bool:
    return settings.STAFF_NEED_SECOND_FACTOR and user.is_staff


@receiver([authenticator_added, authenticator_used])
def remember_pass(*, request: HttpRequest, authenticator: Authenticator, **_: Any) -> None:
    request.session[PASSED_WITH] = authenticator.pk


class SecondFactorMiddleware(MiddlewareMixin):
    def process_view(self, request: HttpRequest, *_: Any) -> HttpResponse | None:
        if request.resolver_match and request.resolver_match.view_name in OPEN_ROUTES:
            return None
        if not needs_second_factor(request.user):
            return None
        enrolled = Authenticator.objects.filter(user=request.user).values_list("pk", flat=True)
        # Being enrolled is not enough: this session may have begun before, on a password alone.
        if request.session.get(PASSED_WITH) in enrolled:
            return None
        step = "mfa_reauthenticate" if enrolled else "mfa_activate_totp"
        return redirect_to_login(request.get_full_path(), step)
