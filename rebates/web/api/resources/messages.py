from django.http import FileResponse, Http404
from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from portal.files import download_stored
from portal.security.ratelimit import count_attempt
from rebates.claims.conversation import send_message
from rebates.claims.models import Claim, Message
from rebates.web.api.base import Resource, Visible, gives_a_file
from rebates.web.api.resources.evidence import StoredFileSerializer


class MessageSerializer(serializers.ModelSerializer[Message]):
    from_dno = serializers.BooleanField(source="author.is_staff")
    attachment = StoredFileSerializer(allow_null=True)

    class Meta:
        model = Message
        fields = ["id", "claim", "kind", "from_dno", "text", "attachment", "sent_at"]


class NewMessageSerializer(serializers.Serializer[Message]):
    claim = Visible(queryset=Claim.objects.all())
    text = serializers.CharField(max_length=5000)
    attachment = serializers.FileField(required=False)


class Messages(Resource[Message]):
    """Words between the operator and the reviewer, including the reasons for decisions."""

    queryset = Message.objects.select_related("author", "attachment")
    serializer_class = MessageSerializer
    filterset_fields = ["claim", "kind"]

    @extend_schema(request=NewMessageSerializer)
    def create(self, request: Request) -> Response:
        """Send the reviewer a message."""
        count_attempt("upload", self.user)
        message = send_message(author=self.user, **self.given(NewMessageSerializer))
        return self.shown(message, created=True)

    @gives_a_file
    @action(["get"], detail=True)
    def attachment(self, request: Request, pk: int) -> FileResponse:
        """Download a message's attachment."""
        if attachment := self.get_object().attachment:
            return download_stored(attachment)
        raise Http404
