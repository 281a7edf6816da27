from typing import Any

from django.http import Http404
from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response

from portal.areas import AREAS, area_choices
from rebates.web.api.base import money
from rebates.web.public.estimating import Estimate, estimate_rebate
from tariffs.exports import figures
from tariffs.method.catalogue import Boundary
from tariffs.method.rebate_tariff import rebate_table
from tariffs.models import ValueSet


class ValuesSerializer(serializers.ModelSerializer[ValueSet]):
    class Meta:
        model = ValueSet
        fields = ["area", "year", "version", "is_illustrative", "published_at"]


class RebateTableSerializer(ValuesSerializer):
    rows = serializers.SerializerMethodField(
        help_text="`tariff`, `boundary`, the rebate tariff's rates in pence, its `ratio`, and the "
        "average customer's yearly figures in pounds."
    )

    class Meta(ValuesSerializer.Meta):
        fields = [*ValuesSerializer.Meta.fields, "source", "rows"]

    def get_rows(self, value_set: ValueSet) -> list[dict[str, str | None]]:
        rows = (
            {"tariff": row.name, "boundary": row.boundary, **figures(row)}
            for row in rebate_table(value_set.values)
        )
        return [{k: None if v is None else str(v) for k, v in row.items()} for row in rows]


class Public(generics.GenericAPIView[Any]):
    filter_backends = ()
    permission_classes = [AllowAny]


class RebateTables(Public):
    serializer_class = ValuesSerializer

    @extend_schema(operation_id="rebate_tables_list", responses=ValuesSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The licence areas and years that have a rebate table. Needs no token."""
        current = [values for _, values in sorted(ValueSet.objects.current_by_year(AREAS).items())]
        page = self.paginate_queryset(current)
        return self.get_paginated_response(ValuesSerializer(page, many=True).data)


class RebateTable(Public):
    serializer_class = RebateTableSerializer

    def get(self, request: Request, area: int, year: int) -> Response:
        """Each tariff's rebate at each boundary. Needs no token."""
        if value_set := ValueSet.objects.current(area, year):
            return Response(RebateTableSerializer(value_set).data)
        raise Http404


class EstimateQuestionSerializer(serializers.Serializer[Any]):
    area = serializers.ChoiceField(area_choices())
    boundary = serializers.ChoiceField([(boundary.value, boundary.label) for boundary in Boundary])
    customers = serializers.DictField(
        child=serializers.IntegerField(), allow_empty=False, help_text="Counts, by tariff name."
    )


class EstimateLineSerializer(serializers.Serializer[Any]):
    tariff = serializers.CharField()
    customers = serializers.IntegerField()
    each = money()
    amount = money()


class EstimateSerializer(serializers.Serializer[Estimate]):
    yearly = money()
    backdated = money(help_text="For the ended years that a claim made today would reach.")
    first_day = serializers.DateField(source="window.first_day")
    loses_days_from = serializers.DateField()
    values = ValuesSerializer(source="value_set")
    lines = EstimateLineSerializer(many=True)


class Estimates(Public):
    @extend_schema(request=EstimateQuestionSerializer, responses=EstimateSerializer)
    def post(self, request: Request) -> Response:
        """What a Fully Settled network might earn. Stores nothing, and needs no token."""
        question = EstimateQuestionSerializer(data=request.data)
        question.is_valid(raise_exception=True)
        asked = {
            **question.validated_data,
            "boundary": Boundary(question.validated_data["boundary"]),
        }
        return Response(
            EstimateSerializer(estimate_rebate(**asked, today=timezone.localdate())).data
        )
