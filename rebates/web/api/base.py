"""What the API's resources share."""

from collections.abc import Mapping
from typing import Any, ClassVar, TypeVar

from django import forms
from django.db import models
from drf_spectacular.types import OpenApiTypes
from drf_spectacular.utils import extend_schema
from rest_framework import mixins, serializers, status, viewsets
from rest_framework.response import Response

from portal.access import signed_in
from portal.models import User
from tariffs.labels import about

M = TypeVar("M", bound=models.Model)
gives_a_file = extend_schema(responses={(200, "application/octet-stream"): OpenApiTypes.BINARY})


def money(**kwargs: Any) -> serializers.DecimalField:
    """Pounds, as a string with two places."""
    return serializers.DecimalField(None, 2, read_only=True, **kwargs)


class About(serializers.CharField):
    """An estimate in words, rounded to suit its accuracy."""

    def __init__(self, **kwargs: Any) -> None:
        super().__init__(read_only=True, help_text='Such as "about £8,000".', **kwargs)

    def to_representation(self, value: Any) -> str:
        return about(value)


class Visible(serializers.PrimaryKeyRelatedField[Any]):
    """An id. Another operator's is answered as one that does not exist."""

    def get_queryset(self) -> models.QuerySet[Any]:
        rows: Any = self.queryset
        visible: models.QuerySet[Any] = rows.visible_to(self.context["request"].user)
        return visible


class CheckedAsPagesDo(serializers.Serializer[Any]):
    """Tidies and checks each value with the field of the same name in the pages' own forms."""

    page_forms: ClassVar[tuple[type[forms.Form], ...]] = ()

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        errors = {}
        for form in self.page_forms:
            for name in (name for name in form.base_fields if attrs.get(name) is not None):
                try:
                    attrs[name] = form.base_fields[name].clean(attrs[name])
                except forms.ValidationError as error:
                    errors[name] = error.messages
        if errors:
            raise serializers.ValidationError(errors)
        return attrs


class Resource(mixins.ListModelMixin, mixins.RetrieveModelMixin, viewsets.GenericViewSet[M]):
    """Lists and shows what the pages would show the same person."""

    lookup_value_converter = "int"

    @property
    def user(self) -> User:
        return signed_in(self.request)

    def get_queryset(self) -> models.QuerySet[M]:
        rows: Any = super().get_queryset()
        visible: models.QuerySet[M] = rows.visible_to(self.user)
        return visible

    def given(
        self, serializer: type[serializers.BaseSerializer[Any]], **kwargs: Any
    ) -> Mapping[str, Any]:
        """Check the request's data and return its values. Raises `ValidationError`."""
        bound = serializer(data=self.request.data, context=self.get_serializer_context(), **kwargs)
        bound.is_valid(raise_exception=True)
        values: Mapping[str, Any] = bound.validated_data
        return values

    def shown(self, row: M, *, created: bool = False) -> Response:
        """Reload the row, and answer with it."""
        data = self.get_serializer(self.get_queryset().get(pk=row.pk)).data
        return Response(data, status.HTTP_201_CREATED if created else status.HTTP_200_OK)
