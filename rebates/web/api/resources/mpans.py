from decimal import Decimal
from typing import Any

from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from rebates.networks.list_rows import remove_row, save_row
from rebates.networks.models import ListedSupply, Network
from rebates.networks.mpans import Mpan, parse_mpan
from rebates.networks.uses import CHOICES, Use
from rebates.web.api.base import Resource, Visible
from tariffs.names import NamedTariff, UnknownTariff, read_tariff

# So that a program which does not know of these fields does not clear them.
KEPT_IF_OMITTED = ("label", "use", "is_energised")


class MpanSerializer(serializers.ModelSerializer[ListedSupply]):
    network = Visible(queryset=Network.objects.all())
    mpan = serializers.CharField(max_length=60, help_text="13, 21 or 22 characters.")
    tariff = serializers.CharField(
        max_length=100,
        default="",
        allow_blank=True,
        help_text="As a schedule of charges names it. If blank, it follows from `use` or a full "
        "MPAN's LLFC, or waits for the DNO's records.",
    )
    use = serializers.ChoiceField(CHOICES, required=False, allow_blank=True)

    class Meta:
        model = ListedSupply
        read_only_fields = ["llfc", "is_storage"]
        fields = [
            "id",
            "network",
            "mpan",
            "tariff",
            "first_day",
            "last_day",
            "capacity_kva",
            "site",
            *read_only_fields,
            *KEPT_IF_OMITTED,
        ]
        extra_kwargs = {"capacity_kva": {"min_value": Decimal(0)}}

    def validate_mpan(self, text: str) -> Mpan:
        try:
            return parse_mpan(text)
        except ValueError as error:
            raise serializers.ValidationError(str(error)) from error

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        if self.instance and attrs["network"] != self.instance.network:
            raise serializers.ValidationError({"network": "A row cannot move between networks."})
        first, last = attrs.get("first_day"), attrs.get("last_day")
        if first and last and last < first:
            raise serializers.ValidationError({"last_day": "This cannot be before the first day."})
        attrs["mpan"], llfc = attrs["mpan"]
        if row := self.instance:
            attrs = {name: getattr(row, name) for name in KEPT_IF_OMITTED} | attrs
            if (attrs["tariff"], attrs["use"]) == (row.tariff, row.use):
                return attrs | {"llfc": llfc or row.llfc, "is_storage": row.is_storage}
        name = attrs["tariff"] or Use(attrs.get("use") or Use.UNKNOWN).tariff
        try:
            tariff = read_tariff(name) if name else NamedTariff("")
        except UnknownTariff as unknown:
            raise serializers.ValidationError({"tariff": str(unknown)}) from unknown
        return attrs | {"tariff": tariff.name, "llfc": llfc, "is_storage": tariff.is_storage}


class Mpans(Resource[ListedSupply]):
    """The rows of each network's MPAN list. To send a whole list, use an upload."""

    queryset = ListedSupply.objects.all()
    serializer_class = MpanSerializer
    filterset_fields = ["network", "mpan", "tariff"]

    def create(self, request: Request) -> Response:
        """Add a row."""
        return self.shown(self._save(replacing=None), created=True)

    def update(self, request: Request, pk: int) -> Response:
        """Replace a row, for instance to give it a last day. An unchanged tariff keeps its LLFC."""
        return self.shown(self._save(replacing=self.get_object()))

    def destroy(self, request: Request, pk: int) -> Response:
        """Remove a row that was a mistake."""
        remove_row(row=self.get_object(), user=self.user)
        return Response(status=status.HTTP_204_NO_CONTENT)

    def _save(self, replacing: ListedSupply | None) -> ListedSupply:
        row = ListedSupply(**self.given(MpanSerializer, instance=replacing))
        return save_row(network=row.network, user=self.user, supply=row.supply, replacing=replacing)
