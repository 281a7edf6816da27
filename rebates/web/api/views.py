"""The API's front door, its reference, and the page on which people manage their tokens."""

from allauth.account.decorators import reauthentication_required
from django import forms
from django.contrib import messages
from django.contrib.auth.decorators import login_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.cache import never_cache
from django.views.decorators.http import require_POST, require_safe
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.reverse import reverse
from rest_framework.views import APIView

from portal.access import signed_in
from portal.views import form_page, posted
from rebates.web.api.models import Token
from rebates.web.api.reference import operations_by_subject
from rebates.web.api.tokens import issue_token, revoke_token
from rebates.web.operator.forms.fields import Text


class IndexSerializer(serializers.Serializer[dict[str, str]]):
    reference = serializers.URLField()
    schema = serializers.URLField()
    tokens = serializers.URLField()


class Index(APIView):
    permission_classes = [AllowAny]

    @extend_schema(operation_id="index", tags=["index"], responses=IndexSerializer)
    def get(self, request: Request) -> Response:
        """Where to find the reference, the schema and your tokens. Needs no token."""
        names = ("reference", "schema", "tokens")
        return Response({name: reverse(f"api_{name}", request=request) for name in names})


@require_safe
def reference(request: HttpRequest) -> HttpResponse:
    return render(request, "api/reference.html", {"subjects": operations_by_subject()})


class TokenForm(forms.Form):
    name = Text(
        "Name for a new token",
        if_blank="Enter a name for the token.",
        help_text="Say which program will use it.",
        max_length=100,
    )


@never_cache
@login_required
@reauthentication_required  # type: ignore[untyped-decorator]
def tokens(request: HttpRequest) -> HttpResponse:
    user = signed_in(request)

    def save(name: str) -> HttpResponse:
        return render(request, "api/new_token.html", {"secret": issue_token(user=user, name=name)})

    return form_page(
        request,
        TokenForm(posted(request)),
        save,
        "api/tokens.html",
        title="API tokens",
        button="Make a token",
        tokens=Token.objects.visible_to(user).usable(),
    )


@login_required
@require_POST
def revoke(request: HttpRequest, pk: int) -> HttpResponse:
    token = get_object_or_404(Token.objects.visible_to(signed_in(request)), pk=pk)
    revoke_token(token=token)
    messages.success(request, f"The token {token} no longer works.")
    return redirect("api_tokens")
