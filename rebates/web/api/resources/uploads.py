from drf_spectacular.utils import extend_schema
from rest_framework import serializers
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from portal.security.ratelimit import count_attempt
from rebates.networks.models import Network
from rebates.uploads import services
from rebates.uploads.models import Upload
from rebates.web.api.base import Resource, Visible


class UploadSerializer(serializers.ModelSerializer[Upload]):
    report = serializers.DictField(
        source="report_data",
        help_text="`questions` to answer by their `key`, `problems` and `warnings` by file, row "
        "and column, and `sections` that say what was understood.",
    )

    class Meta:
        model = Upload
        fields = ["id", "network", "kind", "status", "percent_read", "report", "uploaded_at"]


class NewUploadSerializer(serializers.Serializer[Upload]):
    network = Visible(queryset=Network.objects.all())
    kind = serializers.ChoiceField(
        [(k.value, k.label) for k in (Upload.Kind.LIST, Upload.Kind.USAGE)]
    )
    files = serializers.ListField(child=serializers.FileField(), allow_empty=False)


class AnswersSerializer(serializers.Serializer[Upload]):
    answers = serializers.DictField(child=serializers.CharField(max_length=200))


class SavingSerializer(serializers.Serializer[Upload]):
    keep_others = serializers.BooleanField(
        default=False, help_text="Add to the MPAN list instead of replacing it."
    )


class Uploads(Resource[Upload]):
    """MPAN lists and half-hourly readings. Nothing in one counts until it is confirmed."""

    queryset = Upload.objects.all()
    serializer_class = UploadSerializer
    filterset_fields = ["network", "kind", "status"]

    @extend_schema(request={"multipart/form-data": NewUploadSerializer})
    def create(self, request: Request) -> Response:
        """Send files. While the status is `reading` or `saving`, ask again in a moment."""
        count_attempt("upload", self.user)
        upload = services.start_upload(user=self.user, **self.given(NewUploadSerializer))
        return self.shown(upload, created=True)

    @extend_schema(request=AnswersSerializer)
    @action(["post"], detail=True)
    def answer(self, request: Request, pk: int) -> Response:
        """Answer the questions of an upload whose status is `asking`."""
        upload = self.get_object()
        services.answer_questions(upload=upload, user=self.user, **self.given(AnswersSerializer))
        return self.shown(upload)

    @extend_schema(request=SavingSerializer)
    @action(["post"], detail=True)
    def confirm(self, request: Request, pk: int) -> Response:
        """Save an upload whose status is `ready`. Repeating this changes nothing."""
        upload = self.get_object()
        services.confirm_upload(upload=upload, user=self.user, **self.given(SavingSerializer))
        return self.shown(upload)

    @extend_schema(request=None)
    @action(["post"], detail=True)
    def discard(self, request: Request, pk: int) -> Response:
        """Abandon an upload that has not been saved."""
        upload = self.get_object()
        services.discard_upload(upload=upload, user=self.user)
        return self.shown(upload)
