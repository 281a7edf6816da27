"""A copy of every page in every state that we can reach, for a browser to examine."""

import copy
import re
from dataclasses import dataclass
from html.parser import HTMLParser

from django.db import transaction


@dataclass(frozen=True)
class Exhibit:
    name: str
    html: str


class Markup(HTMLParser):
    """A page's kinds of element, and what each of its forms posts if it is left empty."""

    def __init__(self, html):
        super().__init__()
        self.kinds, self.forms, self._fields = set(), [], {}
        self.feed(html[html.find("<main") :])

    def handle_starttag(self, tag, attrs):
        attrs = dict(attrs)
        self.kinds.add((tag, attrs.get("class"), attrs.get("name")))
        if tag == "form":
            self._fields = {}
            if attrs.get("method") == "post":
                self.forms.append((attrs.get("action"), self._fields))
        elif attrs.get("name") and (tag == "button" or attrs.get("type") == "hidden"):
            self._fields.setdefault(attrs["name"], attrs.get("value") or "")


class Gallery:
    """Keeps a page unless it has one with the same templates and kinds of element."""

    def __init__(self):
        self._exhibits = {}

    def __iter__(self):
        return iter(self._exhibits.values())

    def keep(self, name, response):
        """Return whether it was new."""
        if not response.get("Content-Type", "").startswith("text/html") or not response.content:
            return False
        html = response.content.decode()
        likeness = (
            response.resolver_match.view_name if response.status_code == 200 else "",
            frozenset(template.name for template in response.templates),
            frozenset(Markup(html).kinds),
        )
        is_new = likeness not in self._exhibits
        self._exhibits.setdefault(likeness, Exhibit(name, html))
        return is_new

    def visit(self, client, url, data=None):
        """Keep the page, and whatever each of its forms answers when it is sent empty."""
        send = client.get if data is None else client.post
        response = send(url, data, follow=True)
        if response.redirect_chain:
            url = response.redirect_chain[-1][0]
        if self.keep(url, response):
            forms = Markup(response.content.decode()).forms
            for action, fields in forms:
                self._send_empty(client, re.sub("#.*", "", action or "") or url, fields)
        return response

    def _send_empty(self, client, url, fields):
        """Some forms ask nothing, so whatever they do is undone."""
        cookies = copy.deepcopy(client.cookies)
        with transaction.atomic():
            self.keep(f"{url}, sent empty", client.post(url, fields, follow=True))
            transaction.set_rollback(True)
        client.cookies = cookies
