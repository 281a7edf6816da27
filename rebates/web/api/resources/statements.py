from django.http import FileResponse
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.exceptions import NotFound
from rest_framework.request import Request

from portal.files import download_stored
from rebates.claims.models import Statement, StatementDocuments
from rebates.web.api.base import Resource, gives_a_file, money


class StatementSerializer(serializers.ModelSerializer[Statement]):
    total = money(help_text="The year's whole rebate so far.")
    difference = money(help_text="What it adds to the previous statement.")
    is_illustrative = serializers.BooleanField(source="calculation.is_illustrative")
    causes = serializers.ListField(child=serializers.CharField())

    class Meta:
        model = Statement
        fields = [
            "id",
            "number",
            "claim",
            "year",
            "calculation",
            "previous",
            "total",
            "difference",
            "is_illustrative",
            "causes",
            "approved_at",
        ]


class Statements(Resource[Statement]):
    """Approved rebates. A correction is a new statement that refers to the previous one."""

    queryset = Statement.objects.prefetch_related("calculation", "previous__calculation")
    serializer_class = StatementSerializer
    filterset_fields = ["claim", "year"]

    @gives_a_file
    @action(["get"], detail=True)
    def pdf(self, request: Request, pk: int) -> FileResponse:
        """Download the statement."""
        return download_stored(self._documents().pdf)

    @gives_a_file
    @action(["get"], detail=True)
    def spreadsheet(self, request: Request, pk: int) -> FileResponse:
        """Download the detail, MPAN by MPAN."""
        return download_stored(self._documents().spreadsheet)

    def _documents(self) -> StatementDocuments:
        if documents := StatementDocuments.objects.filter(statement=self.get_object()).first():
            return documents
        raise NotFound("This statement is still being written. Try again in a minute.")
