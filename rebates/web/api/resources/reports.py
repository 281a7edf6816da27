from typing import Any

from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, viewsets
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from portal.access import signed_in
from portal.areas import area_choices
from portal.files import download
from rebates.payments.report import Amounts, Basis, Grouping, report_for
from rebates.payments.report_files import FORMATS, take_report_file
from rebates.web.api.base import gives_a_file, money


class ReportQuery(serializers.Serializer[Any]):
    year = serializers.IntegerField(min_value=2000, max_value=2099)
    area = serializers.ChoiceField(area_choices(), required=False)
    basis = serializers.ChoiceField(Basis.choices, default=Basis.EARNED.value)


class GroupedQuery(ReportQuery):
    by = serializers.ChoiceField(Grouping.choices, default=Grouping.OPERATOR.value)


class FileQuery(ReportQuery):
    type = serializers.ChoiceField(list(FORMATS), default="csv")


class AmountsSerializer(serializers.Serializer[Amounts]):
    calculated = money()
    approved = money()
    adjusted = money()
    rebate = money()
    paid = money()
    outstanding = money()
    is_illustrative = serializers.BooleanField()


class GroupSerializer(serializers.Serializer[Any]):
    id = serializers.IntegerField()
    name = serializers.CharField(source="label")
    amounts = AmountsSerializer()


class ReportSerializer(serializers.Serializer[Any]):
    title = serializers.CharField(source="report.title")
    scope = serializers.CharField(source="report.scope")
    notes = serializers.ListField(source="report.notes", child=serializers.CharField())
    total = AmountsSerializer(source="report.total")
    revenue_correction = money(
        source="report.revenue_correction",
        help_text="Carry it from the year earned only. The year paid has the same money again.",
    )
    groups = GroupSerializer(many=True)


class Reports(viewsets.ViewSet):
    """Finance's annual report, for Finance and Auditors in their own licence areas."""

    @extend_schema(parameters=[GroupedQuery], responses=ReportSerializer)
    @action(["get"], detail=False)
    def annual(self, request: Request) -> Response:
        """A year's amounts, by year earned or year paid, without VAT."""
        query = _checked(GroupedQuery, request)
        grouping = Grouping(query.pop("by"))
        report = report_for(signed_in(request), **query)
        return Response(ReportSerializer({"report": report, "groups": report.by(grouping)}).data)

    @extend_schema(parameters=[FileQuery])
    @gives_a_file
    @action(["get"], detail=False, url_path="annual/file")
    def annual_file(self, request: Request) -> FileResponse:
        """Download the same report."""
        query, user = _checked(FileQuery, request), signed_in(request)
        ending = query.pop("type")
        report = report_for(user, **query)
        return download(*take_report_file(report=report, ending=ending, user=user))


def _checked(serializer: type[ReportQuery], request: Request) -> dict[str, Any]:
    query = serializer(data=request.query_params.dict())
    query.is_valid(raise_exception=True)
    return {**query.validated_data, "basis": Basis(query.validated_data["basis"])}
