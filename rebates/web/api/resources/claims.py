from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from rebates.claims import workflow
from rebates.claims.models import Claim, Declaration
from rebates.networks.models import Network
from rebates.web.api.base import Resource, Visible


class ClaimSerializer(serializers.ModelSerializer[Claim]):
    declarations = serializers.ListField(child=serializers.ChoiceField(Declaration.choices))
    is_calculating = serializers.BooleanField(help_text="Whether new figures are on their way.")
    first_day = serializers.DateField(source="window.first_day")
    why_first_day = serializers.CharField(source="window.explanation")

    class Meta:
        model = Claim
        fields = [
            "id",
            "network",
            "reference",
            "status",
            "request_date",
            "declarations",
            "first_day",
            "why_first_day",
            "frequency",
            "is_calculating",
        ]
        validators: list[object] = []


class NewClaimSerializer(serializers.Serializer[Claim]):
    network = Visible(queryset=Network.objects.all())


class SubmissionSerializer(serializers.Serializer[Claim]):
    declarations = serializers.ListField(
        child=serializers.ChoiceField(Declaration.choices),
        required=False,
        help_text="The parts of the definition of Fully Settled that you declare. All are needed.",
    )
    answer = serializers.CharField(
        default="", allow_blank=True, max_length=5000, help_text="To a request for more."
    )


class Claims(Resource[Claim]):
    """Requests for a network's rebate. An approved claim stands, year after year."""

    queryset = Claim.objects.select_related("network").order_by("pk")
    serializer_class = ClaimSerializer
    filterset_fields = ["network", "status", "reference"]

    @extend_schema(request=NewClaimSerializer)
    def create(self, request: Request) -> Response:
        """Start a draft. If the network already has a live claim, you get that one."""
        claim = workflow.start_claim(user=self.user, **self.given(NewClaimSerializer))
        return self.shown(claim, created=True)

    @extend_schema(request=SubmissionSerializer)
    @action(["post"], detail=True)
    def submit(self, request: Request, pk: int) -> Response:
        """Submit a draft, or answer a request for more. Repeating this changes nothing."""
        claim = self.get_object()
        workflow.submit_claim(
            claim=claim,
            user=self.user,
            today=timezone.localdate(),
            **self.given(SubmissionSerializer),
        )
        return self.shown(claim)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def withdraw(self, request: Request, pk: int) -> Response:
        """Withdraw a claim that has not been decided."""
        claim = self.get_object()
        workflow.withdraw_claim(claim=claim, user=self.user)
        return self.shown(claim)
