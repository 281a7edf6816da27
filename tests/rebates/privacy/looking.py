"""Searching everything that the portal stores."""

from django.apps import apps

from portal.models import Job, StoredFile


def places_holding(text):
    """Name each model with `text` in a row, once decrypted, and "files" if a stored file has it."""
    places = {
        model._meta.label
        for model in apps.get_models()
        if model is not Job
        and not model._meta.proxy
        and text in str(list(model._base_manager.values_list()))
    }
    for stored in StoredFile.objects.all():
        if stored.content.storage.exists(stored.content.name):
            with stored.content.open("rb") as content:
                places |= {"files"} if text.encode() in content.read() else set()
    return places
