"""Nonsense in an address, a query, a form or a JSON body is refused, and is never our error."""

import json
from urllib.parse import quote

from django.urls import NoReverseMatch, resolve, reverse

from tests.routes import routes_in
from tests.security.probing import attempt, changing_methods

HUGE = "9" * 30
JUNK = ["a\0b", HUGE, "1e999999", "\N{SUPERSCRIPT TWO}" * 6000]
JSON_VALUES = [None, 10**30, "a\0b", "\ud800", "9999-12-31", [[]], {"\0": "1"}]
JSON_BODIES = ["", "{", "[]", "null", "[" * 100_000]
# Names that views read but that no page need link to
QUERY_NAMES = ["page", "next", "q", "again", "network", "operator", "seen", "ending", "mpan"]
ADMIN_LIST_NAMES = ["p", "o", "id__regex"]


def crashes(world, page, requests):
    client = world.clients[page.opener]
    return [
        f"{ascii(request)[:90]}...{ascii(request)[-60:]}: {response.exc_info[1]!r:.150}"
        for request in requests
        if (response := attempt(client, *request)).status_code >= 500
    ]


def one_of_each(world):
    return {page.route: page for page in reversed(world.pages) if page.who}.values()


def test_junk_in_an_address(world):
    def requests(page):
        given = resolve(page.url.partition("?")[0]).captured_kwargs
        for name in given:
            for junk in [HUGE, "a\0\N{SUPERSCRIPT TWO}"]:
                try:
                    url = reverse(page.route, kwargs=given | {name: junk})
                except NoReverseMatch:
                    continue
                yield "POST" if page.status == 405 else "GET", url

    assert [
        crash for page in one_of_each(world) for crash in crashes(world, page, requests(page))
    ] == []


def test_junk_in_a_query(world):
    def requests(page):
        path, names = page.url.partition("?")[0], set()
        if page in world.html:
            names |= world.html[page].query_names
        if page.route.endswith("changelist"):
            names.update(ADMIN_LIST_NAMES, ["operator"] * ("ledger" in page.route))
        if page.route.endswith("-list"):
            names.update(resolve(path).func.cls.filterset_fields, ["page", "page_size"])
        if page in world.html and page.status == 200 and not page.route.endswith("changelist"):
            yield "GET", path + "?" + "&".join(f"{name}={HUGE}%00" for name in QUERY_NAMES)
        for name in sorted(names):
            for junk in (f"-{HUGE}", "(\0\N{SUPERSCRIPT TWO}"):
                yield "GET", f"{page.url}{'&' if page.query else '?'}{name}={quote(junk)}"

    assert [
        crash for page in one_of_each(world) for crash in crashes(world, page, requests(page))
    ] == []


def test_junk_in_a_form(world):
    """A box at a time, so that the others do not get the form refused first."""

    def requests(page):
        for form in world.forms[page.url]:
            for junk in JUNK if form.data.keys() - {"csrfmiddlewaretoken"} else ():
                yield "POST", page.url, form.filled(**dict.fromkeys(form.data, junk))
            for name in form.typed if len(form.typed) > 1 else ():
                yield "POST", page.url, form.filled(**{name: HUGE})
            for year in ("1900", "9999") * any(name.endswith("_year") for name in form.data):
                dates = {name: year for name in form.data if name.endswith("_year")}
                yield "POST", page.url, form.filled(**dates)
            if form.files:
                yield "POST", page.url, form.filled("a\0" + "é" * 300)

    pages = [page for page in one_of_each(world) if page.changers and not page.is_api]
    assert [crash for page in pages for crash in crashes(world, page, requests(page))] == []


def test_junk_in_a_json_body(world):
    routes, found = dict(routes_in()), []
    schema = json.loads(
        attempt(world.clients["visitor"], "GET", reverse("api_schema") + "?format=json").body
    )

    def fields(page, method):
        path = "/api/v1/" + str(routes[page.route].pattern).replace("<int:pk>", "{id}")
        body = schema["paths"][path].get(method.lower(), {}).get("requestBody")
        if not body:
            return []
        name = next(iter(body["content"].values()))["schema"]["$ref"].rpartition("/")[2]
        return list(schema["components"]["schemas"][name]["properties"])

    for page in (page for page in one_of_each(world) if page.is_api and page.changers):
        sound = world.forms[page.url][0].data | {"customers": {"Domestic Aggregated": 1}}
        for method in changing_methods(page, routes[page.route]):
            names = fields(page, method)
            bodies = [json.dumps(sound | {name: junk}) for name in names for junk in JSON_VALUES]
            requests = [
                (method, page.url, body, "application/json")
                for body in (bodies + JSON_BODIES if names else ())
            ]
            found += crashes(world, page, requests)
    assert found == []
