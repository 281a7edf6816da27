"""Reading a page's forms and a download's text, and making requests that leave no trace."""

import io
import re
import zipfile
from contextlib import contextmanager
from dataclasses import dataclass, field
from html.parser import HTMLParser
from urllib.parse import parse_qsl, urljoin, urlsplit

from django.core.files.uploadedfile import SimpleUploadedFile
from django.db import connection, transaction
from django.test.client import BOUNDARY, MULTIPART_CONTENT, encode_multipart

from tests import build

WRITE = re.compile(r'\s*(?:INSERT(?: OR IGNORE)? INTO|UPDATE|DELETE FROM) "(\w+)"')
BOOKKEEPING = re.compile(r'"(django_session|portal_cacheentry)"|SET "last_used_date" = %s WHERE')
MARKUP = "=1+1<x-bad y='\"><i onclick=z>{{7|add:1330}}{%x%}"
HOSTILE = f"{MARKUP}\r\nBcc: x@bad.example\n@A1,=B2;"
NOT_TYPED = {"hidden", "checkbox", "radio", "submit", "file", "select"}
# What a box must hold for its form to be accepted, by the end of its name
ANSWERS = {
    "_day": "21",
    "_month": "12",
    "_year": "2026",
    "email": "someone@example.com",
    "password": build.PASSWORD,
    "postcode": "EX1 1AA",
    "sort_code": "000003",
    "account_number": "00000033",
}


@dataclass
class Form:
    """`data` is a likely way to fill it in. `typed` names the boxes that take any text."""

    action: str
    method: str
    data: dict = field(default_factory=dict)
    typed: list = field(default_factory=list)
    files: list = field(default_factory=list)

    def filled(self, file_name="plan.pdf", **changes):
        files = {name: SimpleUploadedFile(file_name, build.PDF) for name in self.files}
        return self.data | files | changes


class Html(HTMLParser):
    """A page's tags, its forms, and the names that its links and searches put in a query."""

    def __init__(self, text, url=""):
        super().__init__()
        self.url, self.tags, self.forms, self.query_names, self.box = url, [], [], set(), None
        self.feed(text)

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.tags.append((tag, attrs))
        if tag == "a" and attrs.get("href", "").startswith("?"):
            self.query_names.update(dict(parse_qsl(urlsplit(attrs["href"]).query)))
        elif tag == "form":
            action = urljoin(self.url, attrs.get("action", ""))
            self.forms.append(Form(action, attrs.get("method", "get").upper()))
        elif tag == "option" and self.box and attrs.get("value"):
            if "selected" in attrs or not self.forms[-1].data[self.box]:
                self.forms[-1].data[self.box] = attrs["value"]
        elif tag in ("input", "textarea", "select", "button") and attrs.get("name") and self.forms:
            self._control(self.forms[-1], attrs.get("type", tag), attrs)

    def _control(self, form, kind, attrs):
        name, value = attrs["name"], attrs.get("value") or ""
        self.box = name if kind == "select" else None
        if form.method == "GET":
            self.query_names.add(name)
        if kind == "file":
            form.files.append(name)
        elif kind in ("checkbox", "hidden"):
            form.data.setdefault(name, []).append(value or "on" * (kind == "checkbox"))
        elif kind in NOT_TYPED or kind == "button":
            form.data.setdefault(name, value)
        else:
            usual = (answer for ending, answer in ANSWERS.items() if name.endswith(ending))
            form.data[name] = value or next(
                usual, "Words" * (kind == "textarea" or "required" in attrs)
            )
            form.typed.append(name)

    @property
    def inline_code(self):
        """What the content security policy would block."""
        return [
            (tag, attrs)
            for tag, attrs in self.tags
            if tag == "style"
            or (tag == "script" and "src" not in attrs)
            or any(name == "style" or name.startswith("on") for name in attrs)
            or (attrs.get("href") or "").startswith("javascript:")
        ]


def dress(text):
    return HOSTILE + text


def is_html(response):
    return response.get("Content-Type", "").startswith("text/html")


def parts_of(content, name=""):
    """A file or, if it is a zip or a workbook, everything within it."""
    if not content.startswith(b"PK\x03\x04"):
        yield name, content
        return
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        for member in archive.namelist():
            yield from parts_of(archive.read(member), member)


def text_of(response):
    """All that an answer gives away, its headers included."""
    parts = (name + part.decode(errors="replace") for name, part in parts_of(response.body))
    return "".join([*response.headers.values(), *parts])


@contextmanager
def undone(client):
    """Put the database and the client's cookies back afterwards."""
    cookies = {name: morsel.value for name, morsel in client.cookies.items()}
    with transaction.atomic():
        yield
        transaction.set_rollback(True)
    client.cookies.clear()
    client.cookies.load(cookies)


def send(client, method, url, data=None, content_type=MULTIPART_CONTENT):
    """The response, with its `body` and the tables that it has `written`."""
    written = set()

    def watch(execute, sql, *rest):
        if (write := WRITE.match(sql)) and not BOOKKEEPING.search(sql):
            written.add(write[1])
        return execute(sql, *rest)

    body = encode_multipart(BOUNDARY, data) if isinstance(data, dict) else data or b""
    client.raise_request_exception = False
    with connection.execute_wrapper(watch):
        response = client.generic(method, url, body, content_type)
    response.body, response.written = response.getvalue(), written
    return response


def attempt(client, *request):
    with undone(client):
        return send(client, *request)


def api_form(world, page):
    """One body that suits every resource, as each ignores the fields that it does not know."""
    words = ["name", "address", "contact_name", "account_name", "text", "answer", "site"]
    data = (
        ANSWERS
        | dict.fromkeys(words, "Words")
        | {
            "contact_email": ANSWERS["email"],
            "operator": world.operator.pk,
            "network": (world.rejected.network if "claim" in page.route else world.network).pk,
            "claim": world.submitted.pk,
            "area": world.network.area,
            "boundary": "HV",
            "arrangement": "fully_settled",
            "fully_settled_from": "2020-01-01",
            "ending": "closed",
            "last_day": "2026-01-01",
            "mpan": build.homes()[0].mpan,
            "tariff": "Domestic Aggregated",
            "kind": "list" if "upload" in page.route else "other",
        }
    )
    return Form(page.url, "POST", data, words, ["file", "files", "attachment"])


def changing_methods(page, pattern):
    """A page treats every method but POST alike, so DELETE stands for the rest."""
    if not page.is_api:
        return ["POST", "DELETE"]
    view = pattern.callback
    offered = getattr(view, "actions", None) or dir(view.cls)
    return [m.upper() for m in ("post", "put", "patch", "delete") if m in offered] or ["POST"]
