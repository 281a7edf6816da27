"""The API's authentication, permissions, parsing, filters and paging."""

import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from allauth.mfa.utils import is_mfa_enabled
from django import forms
from django.db import models
from django_filters import rest_framework as filters
from drf_spectacular.extensions import OpenApiAuthenticationExtension
from rest_framework import authentication, exceptions, negotiation, pagination, parsers, permissions
from rest_framework.renderers import BaseRenderer
from rest_framework.request import Request

from portal.models import User
from portal.security.second_factor import needs_second_factor
from rebates.web.api.models import Token
from rebates.web.api.tokens import use_token

if TYPE_CHECKING:
    from rest_framework.views import APIView


class BearerToken(authentication.TokenAuthentication):
    keyword = "Bearer"

    def authenticate_credentials(self, key: str) -> tuple[User, Token]:
        token = use_token(key)
        if token is None:
            raise exceptions.AuthenticationFailed(
                "This token is unknown, revoked or expired. Make a new one under Your account."
            )
        if needs_second_factor(token.user) and not is_mfa_enabled(token.user):
            raise exceptions.AuthenticationFailed(
                "Staff tokens work only while you have a second factor. Sign in and set one up."
            )
        return token.user, token


class BearerTokenScheme(OpenApiAuthenticationExtension):  # type: ignore[no-untyped-call]
    target_class = BearerToken
    name = "token"

    def get_security_definition(self, auto_schema: Any) -> dict[str, str]:
        return {"type": "http", "scheme": "bearer"}


class OperatorsWriteStaffRead(permissions.IsAuthenticated):
    """Lets staff only read. A token skips the second factor, so decisions stay in the admin."""

    message = "A staff token can only read."

    def has_permission(self, request: Request, view: "APIView") -> bool:
        may_write = not request.user.is_staff
        return super().has_permission(request, view) and (
            may_write or request.method in permissions.SAFE_METHODS
        )


class Pages(pagination.PageNumberPagination):
    page_size = 50
    page_size_query_param = "page_size"
    max_page_size = 500


class StorableJson(parsers.JSONParser):
    """Refuses JSON with characters that UTF-8 or PostgreSQL cannot hold."""

    def parse(self, *args: Any, **kwargs: Any) -> Any:
        try:
            data = super().parse(*args, **kwargs)
            _check_text(data)
        except RecursionError:
            raise exceptions.ParseError("This JSON is nested too deeply.") from None
        return data


def _check_text(data: Any) -> None:
    if isinstance(data, str) and re.search(r"[\x00\ud800-\udfff]", data):
        raise exceptions.ParseError("Text cannot hold a NUL, or half of a surrogate pair.")
    if isinstance(data, dict | list):
        for part in [*data, *data.values()] if isinstance(data, dict) else data:
            _check_text(part)


class IdFilter(filters.NumberFilter):  # type: ignore[misc]
    field_class = forms.IntegerField

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, min_value=0, max_value=models.BigIntegerField.MAX_BIGINT, **kwargs)


class IdFilters(filters.FilterSet):  # type: ignore[misc]
    """Filters by id as a number, since a choice of rows would reveal which ids exist."""

    FILTER_DEFAULTS = filters.FilterSet.FILTER_DEFAULTS | {
        models.ForeignKey: {"filter_class": IdFilter}
    }


class Filters(filters.DjangoFilterBackend):  # type: ignore[misc]
    filterset_base = IdFilters

    def filter_queryset(self, request: Request, queryset: Any, view: "APIView") -> Any:
        """Build the filters only for a request that may use one."""
        if request.query_params.keys() <= {Pages.page_query_param, Pages.page_size_query_param}:
            return queryset
        return super().filter_queryset(request, queryset, view)


class AnyAccept(negotiation.DefaultContentNegotiation):
    """Ignores the Accept header, as each route has only one form of answer."""

    def select_renderer(
        self, request: Request, renderers: Iterable[BaseRenderer], format_suffix: str | None = None
    ) -> tuple[BaseRenderer, str]:
        renderer = next(iter(renderers))
        return renderer, renderer.media_type
