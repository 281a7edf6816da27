"""Moving everything that is encrypted on to the first key, while the service runs."""

from collections.abc import Callable, Iterator
from typing import Any

from allauth.mfa.models import Authenticator
from django.apps import apps
from django.db import transaction
from django.db.models import Model

from portal.encryption import EncryptedTextField, decrypt, encrypt

# Where allauth keeps an app's secret, and the seed of the recovery codes
SECOND_FACTOR_SECRETS = ("secret", "seed")


def encrypted_fields() -> Iterator[tuple[type[Model], list[str]]]:
    for model in apps.get_models():
        if names := [f.name for f in model._meta.fields if isinstance(f, EncryptedTextField)]:
            yield model, names


def encrypt_again() -> int:
    """Rewrite every secret with the first key, and count the records. It is safe to repeat."""
    total = _rewrite(Authenticator, ["data"], _second_factor_again)
    # An encrypted field is read with any key, and written with the first.
    return total + sum(_rewrite(model, names) for model, names in encrypted_fields())


def _rewrite(
    model: type[Model], names: list[str], convert: Callable[[Any], Any] = lambda value: value
) -> int:
    count = 0
    for pk in model._base_manager.values_list("pk", flat=True):
        with transaction.atomic():
            row = model._base_manager.filter(pk=pk)
            for values in row.select_for_update().values(*names):
                count += row.update(**{name: convert(value) for name, value in values.items()})
    return count


def _second_factor_again(data: dict[str, Any]) -> dict[str, Any]:
    return data | {key: encrypt(decrypt(data[key])) for key in SECOND_FACTOR_SECRETS if key in data}
