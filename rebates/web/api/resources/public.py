from collections.abc import Iterable
from typing import Any

from django.utils import timezone
from drf_spectacular.utils import extend_schema
from rest_framework import generics, serializers
from rest_framework.exceptions import NotFound
from rest_framework.permissions import AllowAny
from rest_framework.request import Request
from rest_framework.response import Response

from portal.areas import AREAS, area_choices
from rebates.web.api.base import About, money
from rebates.web.public.estimating import Estimate, PastYear, estimate_rebate
from tariffs.estimates import public_tables
from tariffs.exports import figures
from tariffs.method.catalogue import Boundary
from tariffs.method.rebate_tariff import rebate_table
from tariffs.models import ValueSet


class ValuesSerializer(serializers.ModelSerializer[ValueSet]):
    why_not_final = serializers.CharField(read_only=True, help_text="Blank unless estimated.")

    class Meta:
        model = ValueSet
        fields = ["area", "year", "version", "is_illustrative", "published_at", "why_not_final"]
        extra_kwargs = {"is_illustrative": {"help_text": "Whether these values are an estimate."}}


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


class TablesQuery(serializers.Serializer[Any]):
    estimate = serializers.BooleanField(
        default=False, help_text="Also give estimates, for years that have rates but no values."
    )


def _tables(request: Request, areas: Iterable[int]) -> dict[tuple[int, int], ValueSet]:
    query = TablesQuery(data=request.query_params.dict())
    query.is_valid(raise_exception=True)
    if not query.validated_data["estimate"]:
        return ValueSet.objects.current_by_year(areas)
    by_area = public_tables(areas).values()
    return {(table.area, table.year): table for years in by_area for table in years.values()}


@extend_schema(parameters=[TablesQuery])
class RebateTables(Public):
    serializer_class = ValuesSerializer

    @extend_schema(operation_id="rebate_tables_list", responses=ValuesSerializer(many=True))
    def get(self, request: Request) -> Response:
        """The licence areas and years that have a rebate table. Needs no token."""
        tables = [table for _, table in sorted(_tables(request, AREAS).items())]
        page = self.paginate_queryset(tables)
        return self.get_paginated_response(ValuesSerializer(page, many=True).data)


@extend_schema(parameters=[TablesQuery])
class RebateTable(Public):
    serializer_class = RebateTableSerializer

    def get(self, request: Request, area: int, year: int) -> Response:
        """Each tariff's rebate at each boundary. Needs no token."""
        if value_set := _tables(request, AREAS.keys() & {area}).get((area, year)):
            return Response(RebateTableSerializer(value_set).data)
        raise NotFound("That area and year have no values. For an estimate, add ?estimate=true.")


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


class EstimateYearSerializer(serializers.Serializer[PastYear]):
    year = serializers.IntegerField()
    days = serializers.IntegerField(source="days.days")
    amount = money()
    about = About(source="amount")
    is_estimate = serializers.BooleanField(source="is_rough")
    why_not_final = serializers.CharField(source="value_set.why_not_final")


class EstimateSerializer(serializers.Serializer[Estimate]):
    yearly = money()
    backdated = money(help_text="For the ended years that a claim made today would reach.")
    first_day = serializers.DateField(source="window.first_day")
    loses_days_from = serializers.DateField()
    values = ValuesSerializer(source="value_set")
    lines = EstimateLineSerializer(many=True)
    yearly_about = About(source="yearly")
    backdated_about = About(source="backdated")
    past_years = EstimateYearSerializer(many=True)
    this_year = EstimateYearSerializer(allow_null=True, help_text="The current year so far.")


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
