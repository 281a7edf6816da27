from django.http import FileResponse
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request

from portal.files import download_stored
from rebates.payments.downloads import take_remittance
from rebates.payments.models import Payment
from rebates.web.api.base import Resource, gives_a_file, money


class PaymentSerializer(serializers.ModelSerializer[Payment]):
    reference = serializers.CharField(help_text="As it shows on the bank statement.")
    total = money()

    class Meta:
        model = Payment
        fields = [
            "id",
            "operator",
            "reference",
            "status",
            "net",
            "vat",
            "total",
            "is_illustrative",
            "paid_date",
            "returned_date",
        ]


class Payments(Resource[Payment]):
    """Money sent to operators."""

    queryset = Payment.objects.all()
    serializer_class = PaymentSerializer
    filterset_fields = ["operator", "status"]

    @gives_a_file
    @action(["get"], detail=True)
    def remittance(self, request: Request, pk: int) -> FileResponse:
        """Download the remittance advice."""
        return download_stored(take_remittance(payment=self.get_object(), user=self.user))
