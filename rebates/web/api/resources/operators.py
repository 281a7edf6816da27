from django.db.models import Prefetch
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from portal.security.ratelimit import count_attempt
from rebates.operators.bank import set_bank_account
from rebates.operators.models import BankAccount, Operator
from rebates.operators.registration import register_operator, update_operator
from rebates.web.api.base import CheckedAsPagesDo, Resource
from rebates.web.operator.forms.operators import BankAccountForm, OperatorForm


class OperatorSerializer(CheckedAsPagesDo, serializers.ModelSerializer[Operator]):
    page_forms = (OperatorForm,)
    contact_email = serializers.CharField(max_length=254, help_text="Blank once it is erased.")
    bank_account = serializers.SerializerMethodField(help_text="Masked.")

    class Meta:
        model = Operator
        fields = ["id", *OperatorForm.base_fields, "bank_account"]
        # The pages' fields take out spaces before they check the length.
        extra_kwargs = {"company_number": {"max_length": 20}, "postcode": {"max_length": 20}}

    def get_bank_account(self, operator: Operator) -> str | None:
        return next(map(str, operator.bank_accounts.all()), None)


class BankAccountSerializer(CheckedAsPagesDo):
    page_forms = (BankAccountForm,)
    account_name = serializers.CharField()
    sort_code = serializers.CharField()
    account_number = serializers.CharField()
    password = serializers.CharField(trim_whitespace=False, help_text="The token's owner's.")
    roll_number = serializers.CharField(
        required=False, allow_blank=True, help_text="For a building society account."
    )


class Operators(Resource[Operator]):
    """The organisations that run private networks."""

    queryset = Operator.objects.prefetch_related(
        Prefetch("bank_accounts", BankAccount.objects.filter(replaced_at=None))
    )
    serializer_class = OperatorSerializer
    filterset_fields = ["company_number"]

    def create(self, request: Request) -> Response:
        """Register an organisation, with you as its first user."""
        operator = register_operator(user=self.user, **self.given(OperatorSerializer))
        return self.shown(operator, created=True)

    def partial_update(self, request: Request, pk: int) -> Response:
        """Change an organisation's details."""
        operator = self.get_object()
        details = self.given(OperatorSerializer, partial=True)
        update_operator(operator=operator, user=self.user, **details)
        return self.shown(operator)

    @extend_schema(request=BankAccountSerializer)
    @action(["post"], detail=True, url_path="bank-account")
    def bank_account(self, request: Request, pk: int) -> Response:
        """Give new bank details. Payments are held until the DNO has verified them."""
        operator = self.get_object()
        count_attempt("password", self.user)
        set_bank_account(operator=operator, user=self.user, **self.given(BankAccountSerializer))
        return self.shown(operator)
