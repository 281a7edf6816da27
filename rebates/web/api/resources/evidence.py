from django.http import FileResponse
from drf_spectacular.utils import extend_schema
from rest_framework import serializers, status
from rest_framework.decorators import action
from rest_framework.request import Request
from rest_framework.response import Response

from portal.documents import CONTENT_TYPES, MAX_MEGABYTES
from portal.files import download_stored
from portal.models import StoredFile
from portal.security.ratelimit import count_attempt
from rebates.networks.evidence import add_evidence, remove_evidence
from rebates.networks.models import Evidence, Network
from rebates.web.api.base import Resource, Visible, gives_a_file


class StoredFileSerializer(serializers.ModelSerializer[StoredFile]):
    class Meta:
        model = StoredFile
        fields = ["name", "content_type", "size", "sha256"]


class EvidenceSerializer(serializers.ModelSerializer[Evidence]):
    file = StoredFileSerializer()

    class Meta:
        model = Evidence
        fields = ["id", "network", "kind", "file", "added_at"]


class NewEvidenceSerializer(serializers.Serializer[Evidence]):
    network = Visible(queryset=Network.objects.all())
    kind = serializers.ChoiceField(Evidence.Kind.choices, required=False)
    file = serializers.FileField(
        source="upload",
        help_text=f"One of {', '.join(CONTENT_TYPES)}, up to {MAX_MEGABYTES} MB.",
    )


class EvidenceFiles(Resource[Evidence]):
    """Documents that show that a network is Fully Settled."""

    queryset = Evidence.objects.select_related("file")
    serializer_class = EvidenceSerializer
    filterset_fields = ["network", "kind"]

    @extend_schema(request={"multipart/form-data": NewEvidenceSerializer})
    def create(self, request: Request) -> Response:
        """Add a document."""
        count_attempt("upload", self.user)
        evidence = add_evidence(user=self.user, **self.given(NewEvidenceSerializer))
        return self.shown(evidence, created=True)

    def destroy(self, request: Request, pk: int) -> Response:
        """Remove a document, if no claim has been submitted."""
        remove_evidence(evidence=self.get_object(), user=self.user)
        return Response(status=status.HTTP_204_NO_CONTENT)

    @gives_a_file
    @action(["get"], detail=True)
    def file(self, request: Request, pk: int) -> FileResponse:
        """Download the document."""
        return download_stored(self.get_object().file)
