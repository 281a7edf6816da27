from typing import Any

import msgspec
from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from rebates.claims.annual import confirm_year
from rebates.claims.models import Calculation, ClaimYear
from rebates.claims.operator_view import lines_for, with_state_for, year_for
from rebates.networks.supplies import labels_of
from rebates.web.api.base import About, Resource, money
from tariffs.method.working import MpanRebate


class CalculationSerializer(serializers.ModelSerializer[Calculation]):
    class Meta:
        model = Calculation
        fields = [
            "id",
            "claim",
            "year",
            "through_date",
            "total",
            "is_illustrative",
            "waiting_reason",
            "calculated_mpans",
            "held_mpans",
            "calculated_at",
        ]


class WorkingSerializer(serializers.Serializer[Calculation]):
    values = serializers.CharField(source="value_set", allow_null=True)
    is_illustrative = serializers.BooleanField()
    why_first_day = serializers.CharField(source="window.explanation")
    tariffs = serializers.SerializerMethodField(help_text="Each step, with unrounded figures.")

    def get_tariffs(self, calculation: Calculation) -> list[dict[str, Any]]:
        return [msgspec.to_builtins(tariff) for tariff in calculation.working.tariffs]


class LineSerializer(serializers.Serializer[Any]):
    mpan = serializers.CharField()
    tariff = serializers.CharField()
    days = serializers.IntegerField()
    billed = money(allow_null=True)
    charge = money(allow_null=True)
    rebate = money(allow_null=True)
    status = serializers.CharField(help_text="`calculated`, `waiting` or `held`.")
    reason = serializers.CharField()
    priced = serializers.SerializerMethodField(help_text="A Site Specific customer's totals.")

    label = serializers.SerializerMethodField(  # type: ignore[assignment]
        help_text="The operator's name for it: a flat or unit."
    )

    def get_label(self, line: MpanRebate) -> str:
        return str(self.context["labels"].get(line.mpan, ""))

    def get_priced(self, line: MpanRebate) -> list[dict[str, Any]]:
        return [msgspec.to_builtins(part) for part in line.priced]


class Calculations(Resource[Calculation]):
    """Every calculation of a claim's years. None is ever changed."""

    queryset = Calculation.objects.order_by("pk")
    serializer_class = CalculationSerializer
    filterset_fields = ["claim", "year"]

    @extend_schema(responses=WorkingSerializer)
    @action(["get"], detail=True)
    def working(self, request: Request, pk: int) -> Response:
        """How each rebate tariff was worked out."""
        return Response(WorkingSerializer(self.get_object()).data)

    @extend_schema(responses=LineSerializer(many=True), filters=False)
    @action(["get"], detail=True)
    def lines(self, request: Request, pk: int) -> Response:
        """Each MPAN's rebate."""
        calculation = self.get_object()
        page = self.paginate_queryset(calculation.working.lines)
        lines = lines_for(self.user, calculation, page or ())
        context = {"labels": labels_of(calculation.claim.network)}
        return self.get_paginated_response(LineSerializer(lines, many=True, context=context).data)


class YearSerializer(serializers.ModelSerializer[ClaimYear]):
    state = serializers.ChoiceField(ClaimYear.State.choices)
    calculation = CalculationSerializer(source="current")
    approved_total = money()
    why_waiting = serializers.CharField(read_only=True)
    estimate = money(allow_null=True, help_text="Still to come, for days that have no figure yet.")
    about = About(source="estimate", allow_null=True)
    why_not_final = serializers.CharField(read_only=True)

    class Meta:
        model = ClaimYear
        fields = [
            "id",
            "claim",
            "year",
            "state",
            "calculation",
            "statement",
            "approved_total",
            "needs_confirmation",
            "confirmed_at",
            "why_waiting",
            "unaccepted_mpans",
            "estimate",
            "about",
            "estimate_through",
            "why_not_final",
        ]
        extra_kwargs = {
            "unaccepted_mpans": {
                "help_text": "Until these are accepted, an operator sees its own answers' figure."
            }
        }

    def to_representation(self, row: ClaimYear) -> dict[str, Any]:
        return super().to_representation(year_for(self.context["request"].user, row))


class Years(Resource[ClaimYear]):
    """Where each charging year of a claim stands. 2022 means 2022/23."""

    queryset = ClaimYear.objects.all()
    serializer_class = YearSerializer
    filterset_fields = ["claim", "year"]

    def get_queryset(self) -> QuerySet[ClaimYear]:
        return with_state_for(self.user, ClaimYear.objects.visible_to(self.user))

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def confirm(self, request: Request, pk: int) -> Response:
        """Confirm that the network stayed Fully Settled and that its MPAN list is up to date."""
        row = self.get_object()
        confirm_year(claim_year=row, user=self.user)
        return self.shown(row)
