from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.request import Request
from rest_framework.response import Response

from portal.security.ratelimit import count_attempt
from rebates.operators import colleagues
from rebates.operators.models import Invitation, Membership, Operator
from rebates.web.api.base import CheckedAsPagesDo, Resource, Visible
from rebates.web.operator.forms.operators import InvitationForm


class MemberSerializer(serializers.ModelSerializer[Membership]):
    email = serializers.EmailField(source="user.email", read_only=True)

    class Meta:
        model = Membership
        fields = ["id", "operator", "email", "role", "may_change_bank", "joined_at"]


class AccessSerializer(serializers.Serializer[Membership]):
    role = serializers.ChoiceField(Membership.Role.choices)
    may_change_bank = serializers.BooleanField(
        default=False, help_text="For an agent or a reader. Full access includes it."
    )


class InvitationSerializer(CheckedAsPagesDo, AccessSerializer):
    page_forms = (InvitationForm,)
    id = serializers.IntegerField(read_only=True)
    operator = Visible(queryset=Operator.objects.all())
    email = serializers.EmailField()
    expires_at = serializers.DateTimeField(read_only=True)


class Members(Resource[Membership]):
    """The people who have access to each organisation, and what they may do."""

    queryset = Membership.objects.select_related("user", "operator").order_by("pk")
    serializer_class = MemberSerializer
    filterset_fields = ["operator", "role"]

    @extend_schema(request=AccessSerializer)
    def update(self, request: Request, pk: int) -> Response:
        """Set someone's access. This needs full access."""
        member = self.get_object()
        access = self.given(AccessSerializer)
        colleagues.set_access(
            operator=member.operator, user=self.user, colleague=member.user, **access
        )
        return self.shown(member)

    def destroy(self, request: Request, pk: int) -> Response:
        """End someone's access, or your own."""
        member = self.get_object()
        colleagues.remove_colleague(operator=member.operator, user=self.user, colleague=member.user)
        return Response(status=status.HTTP_204_NO_CONTENT)


class Invitations(Resource[Invitation]):
    """Invitations that have not been accepted. Each is accepted from the link in its email."""

    queryset = Invitation.objects.order_by("pk")
    serializer_class = InvitationSerializer
    filterset_fields = ["operator"]

    def create(self, request: Request) -> Response:
        """Invite a colleague, an agent, an accountant or, if you are its agent, your client."""
        count_attempt("invitation", self.user)
        invitation = colleagues.invite_colleague(user=self.user, **self.given(InvitationSerializer))
        return self.shown(invitation, created=True)

    def destroy(self, request: Request, pk: int) -> Response:
        """Stop an invitation's link from working."""
        colleagues.cancel_invitation(invitation=self.get_object(), user=self.user)
        return Response(status=status.HTTP_204_NO_CONTENT)
