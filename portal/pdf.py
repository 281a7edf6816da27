"""Tagged, archival PDFs from our own templates."""

import mimetypes
from pathlib import Path
from typing import Any

from django.conf import settings
from django.contrib.staticfiles import finders
from django.template.loader import render_to_string

from portal.branding import branding, readable

STATIC_ROOT_URL = "file:///static/"


def render_pdf(template: str, context: dict[str, Any]) -> bytes:
    """Render a template that extends `pdf/base.html`."""
    import weasyprint  # It is slow to load and needs Pango, which most commands do without.

    class StaticFilesOnly(weasyprint.URLFetcher):  # type: ignore[misc]
        def fetch(self, url: str, headers: object = None) -> Any:
            path = static_file(url)
            content_type = {"Content-Type": mimetypes.guess_type(path)[0]}
            return weasyprint.urls.URLFetcherResponse(url, path.read_bytes(), content_type)

    html = render_to_string(template, branding() | context)
    document = weasyprint.HTML(string=html, base_url=STATIC_ROOT_URL, url_fetcher=StaticFilesOnly())
    brand = weasyprint.CSS(string=f":root {{ --brand: {readable(settings.DNO_COLOUR)} }}")
    pdf: bytes = document.write_pdf(stylesheets=[brand], pdf_variant="pdf/a-3a")
    return pdf


def static_file(url: str) -> Path:
    """The only things that a PDF may load. Raises ValueError for any other address."""
    name = url.removeprefix(STATIC_ROOT_URL)
    found = finders.find(name) if name != url and ".." not in name and name[:1] != "/" else None
    if not found:
        raise ValueError(f"{url} is not one of our static files.")
    return Path(found)
