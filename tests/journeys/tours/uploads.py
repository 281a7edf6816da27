"""Uploads that are refused, or that raise a question."""

from django.urls import reverse


def bad_uploads(gallery, world):
    """One that is refused, and one that raises a question."""
    url = reverse("uploads:mpans", args=[world.network.pk])
    for pasted in ("2299990006006\n2299990006015", "2299990006005"):
        gallery.visit(world.client("owner"), url, {"pasted": pasted})


TOURS = [bad_uploads]
