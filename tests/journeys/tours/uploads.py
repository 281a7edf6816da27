"""Uploads that are refused, or that raise a question."""

from django.core.files.base import ContentFile
from django.urls import reverse

from tests.rebates.metering import layouts


def bad_uploads(gallery, world):
    """One that is refused, and one that raises a question."""
    url = reverse("uploads:mpans", args=[world.network.pk])
    for pasted in ("2299990006006\n2299990006015", "2299990006005"):
        gallery.visit(world.client("owner"), url, {"pasted": pasted})


def readings(gallery, world):
    """A question with the file in view, a preview with its chart, and the wrong kind of file."""
    url, mpan = (
        reverse("uploads:usage", args=[world.network.pk]),
        world.network.supplies.first().mpan,
    )
    for content in (
        layouts.stamped(layouts.usage(layouts.SUMMER, mpan=mpan)),
        layouts.daily(layouts.usage(layouts.SUMMER, mpan=mpan)),
        f"MPAN,Tariff\n{mpan},Domestic Aggregated\n",
    ):
        file = ContentFile(content.encode(), "readings.csv")
        gallery.visit(world.client("owner"), url, {"file": file})


TOURS = [bad_uploads, readings]
