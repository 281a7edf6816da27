from dataclasses import asdict
from typing import Any

from django.conf import settings
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from rebates.networks.eligibility import no_rebate_for
from rebates.networks.models import Network
from rebates.networks.services import add_network, end_network, update_network
from rebates.operators.models import Operator
from rebates.web.api.base import CheckedAsPagesDo, Resource, Visible
from rebates.web.operator.forms.networks import EndingForm, FullySettledForm, SiteForm
from tariffs.method.periods import ONE_DAY


class NetworkSerializer(CheckedAsPagesDo, serializers.ModelSerializer[Network]):
    page_forms = (SiteForm, FullySettledForm)
    operator = Visible(queryset=Operator.objects.all())
    ending = serializers.ChoiceField(
        Network.Ending.choices, allow_blank=True, read_only=True, help_text="Blank until it ends."
    )
    no_rebate = serializers.SerializerMethodField(help_text="Why it earns none, or null.")

    class Meta:
        model = Network
        read_only_fields = ["nation", "last_day", "ending"]
        fields = [
            "id",
            "operator",
            "name",
            "address",
            "postcode",
            "area",
            "boundary",
            "arrangement",
            "fully_settled_from",
            *read_only_fields,
            "no_rebate",
            "wires_owner",
            "claimant_capacity",
            "is_boundary_unsure",
            "is_fully_settled_from_approximate",
        ]
        extra_kwargs = {
            "postcode": {"max_length": 20},
            "is_boundary_unsure": {
                "help_text": "If true, the boundary is taken as LV until a reviewer settles it."
            },
            "is_fully_settled_from_approximate": {
                "help_text": "True for 'before the scheme began', in place of a date."
            },
        }

    def get_no_rebate(self, network: Network) -> dict[str, str] | None:
        reason = no_rebate_for(network)
        return asdict(reason) if reason else None

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        def after(name: str) -> Any:
            return attrs.get(name, getattr(self.instance, name, None))

        if self.instance and attrs.pop("operator", after("operator")) != self.instance.operator:
            raise serializers.ValidationError({"operator": "Only the DNO can transfer a network."})
        if attrs.get("is_boundary_unsure"):
            attrs["boundary"] = Network.Boundary.LV.value
        if attrs.get("is_fully_settled_from_approximate"):
            attrs["fully_settled_from"] = settings.SCHEME_START - ONE_DAY
        if after("arrangement") == Network.Arrangement.FULLY_SETTLED and not after(
            "fully_settled_from"
        ):
            raise serializers.ValidationError(
                {"fully_settled_from": "Give the date since which it has been Fully Settled."}
            )
        return super().validate(attrs)


class EndingSerializer(CheckedAsPagesDo):
    page_forms = (EndingForm,)
    ending = serializers.ChoiceField(Network.Ending.choices)
    last_day = serializers.DateField()


class Networks(Resource[Network]):
    """Sites with a private network."""

    queryset = Network.objects.all()
    serializer_class = NetworkSerializer
    filterset_fields = ["operator", "area", "boundary", "postcode"]

    def create(self, request: Request) -> Response:
        """Add a network."""
        network = add_network(user=self.user, **self.given(NetworkSerializer))
        return self.shown(network, created=True)

    def partial_update(self, request: Request, pk: int) -> Response:
        """Change a network whose claim is not with the DNO or approved."""
        network = self.get_object()
        details = self.given(NetworkSerializer, instance=network, partial=True)
        update_network(network=network, user=self.user, **details)
        return self.shown(network)

    @extend_schema(request=EndingSerializer)
    @action(["post"], detail=True)
    def end(self, request: Request, pk: int) -> Response:
        """Record that a network closed or stopped being Fully Settled."""
        network = self.get_object()
        end_network(network=network, user=self.user, **self.given(EndingSerializer))
        return self.shown(network)
