"""Reading a page as a person would."""

import html
import io
import re

from django.utils.html import strip_tags
from pypdf import PdfReader


def words(response):
    """The visible text, with each run of white space as one space."""
    return " ".join(html.unescape(strip_tags(response.text.replace("<br>", " "))).split())


def errors(response):
    """The messages in the error summary."""
    summary = re.search(r'class="error-summary".*?</ul>', response.content.decode(), re.DOTALL)
    items = re.findall(r"<li>(.*?)</li>", summary[0]) if summary else []
    return [html.unescape(strip_tags(item)) for item in items]


def typed_date(name, day, month, year):
    return {f"{name}_day": day, f"{name}_month": month, f"{name}_year": year}


def pdf_words(content):
    pages = PdfReader(io.BytesIO(content)).pages
    return " ".join(word for page in pages for word in page.extract_text().split())
