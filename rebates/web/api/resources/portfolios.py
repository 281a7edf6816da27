from datetime import date
from typing import Any

from django.http import FileResponse
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import PermissionDenied
from rest_framework.request import Request
from rest_framework.response import Response

from portal.files import XLSX, download
from portal.security.ratelimit import count_attempt
from portal.tables.writer import to_xlsx
from rebates.claims.models import Claim, ClaimYear, Declaration
from rebates.networks.models import Network
from rebates.networks.uses import CHOICES
from rebates.portfolios import services
from rebates.portfolios.answers import BlockAnswers, BlockBoundary, BlockWiresOwner
from rebates.portfolios.confirmations import confirm_years
from rebates.portfolios.evidence import add_portfolio_evidence
from rebates.portfolios.export import export_tables
from rebates.portfolios.models import Portfolio
from rebates.portfolios.progress import Progress
from rebates.web.api.base import CheckedAsPagesDo, Resource, Visible, gives_a_file
from rebates.web.operator.portfolios.forms import AgentForm


class PortfolioSerializer(serializers.ModelSerializer[Portfolio]):
    reference = serializers.CharField()

    class Meta:
        model = Portfolio
        fields = ["id", "reference", "upload", "agent_name", "started_at", "sent_at"]


class BlockAnswersSerializer(serializers.Serializer[Any]):
    wires_owner = serializers.ChoiceField(BlockWiresOwner.choices)
    boundary = serializers.ChoiceField(BlockBoundary.choices)
    fully_settled_from = serializers.DateField(
        required=False, allow_null=True, help_text="Null if it was before the scheme began."
    )

    def validate_fully_settled_from(self, day: date | None) -> date | None:
        if day and day > timezone.localdate():
            raise serializers.ValidationError("The date must be today or in the past.")
        return day


class NewPortfolioSerializer(CheckedAsPagesDo, BlockAnswersSerializer):
    page_forms = (AgentForm,)
    file = serializers.FileField(help_text="With the columns Client, Block, Address and MPAN.")
    agent_name = serializers.CharField()
    address = serializers.CharField()
    postcode = serializers.CharField()
    contact_name = serializers.CharField()
    contact_phone = serializers.CharField(required=False, allow_blank=True)
    use = serializers.ChoiceField(
        CHOICES, required=False, help_text="Of each supply that the file does not describe."
    )


class BlockSerializer(serializers.Serializer[Any]):
    claim = serializers.IntegerField(source="claim.pk")
    network = serializers.IntegerField(source="claim.network_id")
    operator = serializers.IntegerField(source="client.operator.pk")
    name = serializers.CharField(source="claim.network.name")
    status = serializers.ChoiceField(Claim.Status.choices, source="claim.status")
    mpan_count = serializers.IntegerField()
    needs = serializers.ListField(child=serializers.CharField(), help_text="Before it can be sent.")


class CorrectionSerializer(BlockAnswersSerializer):
    claims = serializers.ListField(
        child=serializers.IntegerField(), required=False, help_text="Omit for every draft."
    )


class RemovingSerializer(serializers.Serializer[Any]):
    claims = serializers.ListField(child=serializers.IntegerField(), allow_empty=False)


class PortfolioEvidenceSerializer(serializers.Serializer[Any]):
    files = serializers.ListField(child=serializers.FileField(), allow_empty=False)
    networks = Visible(
        queryset=Network.objects.all(),
        many=True,
        required=False,
        help_text="Omit to match by name.",
    )


class SharedOutSerializer(serializers.Serializer[Any]):
    matched = serializers.DictField(
        child=serializers.ListField(child=serializers.IntegerField()), help_text="Networks' ids."
    )
    unmatched = serializers.ListField(child=serializers.CharField())
    refused = serializers.DictField(child=serializers.CharField())


class AuthoritySerializer(serializers.Serializer[Any]):
    operators = serializers.ListField(child=serializers.IntegerField(), allow_empty=False)


class SendingSerializer(serializers.Serializer[Any]):
    declarations = serializers.MultipleChoiceField(choices=Declaration.choices)


class SentSerializer(serializers.Serializer[Any]):
    sent = serializers.ListField(child=serializers.IntegerField(), help_text="Claims' ids.")
    left = serializers.DictField(child=serializers.CharField(), help_text="Why, by claim id.")


class ConfirmingSerializer(serializers.Serializer[Any]):
    years = Visible(queryset=ClaimYear.objects.all(), many=True, allow_empty=False)


class Portfolios(Resource[Portfolio]):
    """A managing agent's blocks, drafted from one spreadsheet and sent together."""

    queryset = Portfolio.objects.all()
    serializer_class = PortfolioSerializer
    filterset_fields = ["upload"]

    @extend_schema(request={"multipart/form-data": NewPortfolioSerializer})
    def create(self, request: Request) -> Response:
        """Send the spreadsheet and the answers for all. Confirming its upload makes the drafts."""
        count_attempt("upload", self.user)
        given = dict(self.given(NewPortfolioSerializer))
        answers = _answers_from(given)
        portfolio = services.start_portfolio(user=self.user, answers=answers, **given)
        return self.shown(portfolio, created=True)

    @extend_schema(responses=BlockSerializer(many=True), filters=False)
    @action(["get"], detail=True)
    def blocks(self, request: Request, pk: int) -> Response:
        """Each block that you act for, and what it needs."""
        page = self.paginate_queryset(Progress(self.get_object(), self.user).blocks)
        return self.get_paginated_response(BlockSerializer(page, many=True).data)

    @extend_schema(request=CorrectionSerializer)
    @action(["post"], detail=True)
    def answer(self, request: Request, pk: int) -> Response:
        """Replace the answers of some drafts, or of all."""
        portfolio, given = self.get_object(), dict(self.given(CorrectionSerializer))
        drafts = [draft.claim.pk for draft in Progress(portfolio, self.user).drafts]
        answers = dict.fromkeys(given.get("claims", drafts), _answers_from(given))
        services.correct_blocks(portfolio=portfolio, user=self.user, answers=answers)
        return self.shown(portfolio)

    @extend_schema(request=RemovingSerializer)
    @action(["post"], detail=True)
    def remove(self, request: Request, pk: int) -> Response:
        """Remove drafts that earn no rebate, with their networks."""
        portfolio = self.get_object()
        answers = dict.fromkeys(self.given(RemovingSerializer)["claims"])
        services.correct_blocks(portfolio=portfolio, user=self.user, answers=answers)
        return self.shown(portfolio)

    @extend_schema(
        request={"multipart/form-data": PortfolioEvidenceSerializer}, responses=SharedOutSerializer
    )
    @action(["post"], detail=True)
    def evidence(self, request: Request, pk: int) -> Response:
        """Share out a zip, or loose documents, among the blocks by name."""
        portfolio = self.get_object()
        count_attempt("upload", self.user)
        given = self.given(PortfolioEvidenceSerializer)
        result = add_portfolio_evidence(portfolio=portfolio, user=self.user, **given)
        ids = {name: [network.pk for network in own] for name, own in result.matched.items()}
        return Response(SharedOutSerializer(vars(result) | {"matched": ids}).data)

    @extend_schema(request=AuthoritySerializer)
    @action(["post"], detail=True)
    def authority(self, request: Request, pk: int) -> Response:
        """Declare that each of these clients has authorised you to claim for it."""
        portfolio = self.get_object()
        operator_ids = self.given(AuthoritySerializer)["operators"]
        services.give_authority(portfolio=portfolio, user=self.user, operator_ids=operator_ids)
        return self.shown(portfolio)

    @extend_schema(request=SendingSerializer, responses=SentSerializer)
    @action(["post"], detail=True)
    def submit(self, request: Request, pk: int) -> Response:
        """Declare and send every complete draft. Repeating this changes nothing."""
        result = services.send_portfolio(
            portfolio=self.get_object(),
            user=self.user,
            today=timezone.localdate(),
            **self.given(SendingSerializer),
        )
        left = {str(claim.pk): reason for claim, reason in result.left.items()}
        return Response({"sent": [claim.pk for claim in result.claims], "left": left})

    @extend_schema(request=ConfirmingSerializer, responses={204: None})
    @action(["post"], detail=False, url_path="confirm-years")
    def confirm_years(self, request: Request) -> Response:
        """Confirm any number of years, of any of your clients: all of them or none."""
        confirm_years(claim_years=self.given(ConfirmingSerializer)["years"], user=self.user)
        return Response(status=204)

    @gives_a_file
    @action(["get"], detail=False)
    def export(self, request: Request) -> FileResponse:
        """Download a workbook of every client's claims, MPANs and payments."""
        if self.user.is_staff:
            raise PermissionDenied("This export is for operators and their agents.")
        name = f"Rebates {timezone.localdate()}.xlsx"
        return download(name, to_xlsx(*export_tables(self.user)), XLSX)


def _answers_from(given: dict[str, Any]) -> BlockAnswers:
    """Take the three answers out of a request's values."""
    return BlockAnswers(
        given.pop("wires_owner"), given.pop("boundary"), given.pop("fully_settled_from", None)
    )
