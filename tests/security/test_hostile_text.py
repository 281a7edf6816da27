"""Markup, formulas, template syntax and line breaks in every text, followed wherever it goes."""

import csv
import io
import re
from email import message_from_bytes, policy

import pytest
from django.apps import apps
from django.core import mail
from django.db import models

from portal.pdf import render_pdf
from tests import build
from tests.security.probing import MARKUP, Html, dress, is_html, parts_of, send, text_of, undone
from tests.world import SECRET

# Text that the portal writes or looks up, or that must pass a strict test of its form
NOT_FREE_TEXT = {
    *("action", "account_number", "bacs", "bacs_sha256", "boundary", "boundary_category"),
    *("cache_key", "company_number", "contact_phone", "content_type", "data", "error"),
    *("export_id", "fingerprint", "function", "import_id", "layout", "llfc", "mpan", "number"),
    *("page", "password", "postcode", "reference", "sha256", "sort_code", "subject_type"),
    *("tariff", "token_sha256", "value", "waiting_reason", "window", "working"),
    *("code", "digest", "head", "inputs_csv", "recheck_reason", "roll_number", "use"),
    "table_name",
}
# Boxes that refuse free text, by part of their names
STRICT = "_day|_month|_year|email|password|code|number|phone|kva"


def assert_inert_html(text, where):
    assert not [tag for tag, attrs in Html(text).tags if tag == "x-bad" or "onclick" in attrs], (
        where
    )
    assert ">1337" not in text.replace("&gt;", ">"), where


def assert_inert_file(name, content, where):
    for member, part in parts_of(content, name):
        assert member.isprintable(), (where, member)
        assert not re.search(r"(^|/)\.\.(/|$)|^/|\\", member), (where, member)
        if member.startswith("xl/worksheets/"):
            assert not re.search(rb"<f[ >]|<hyperlink", part), where
        elif member.endswith(".csv") and not member.startswith("uploads/"):
            cells = [
                cell for row in csv.reader(io.StringIO(part.decode("utf-8-sig"))) for cell in row
            ]
            assert not [c for c in cells if re.match(r"\s*([=+@]|-\D)", c) or "\n" in c], where
        elif part.lower().startswith(b"<!doctype html"):  # What a PDF is drawn from
            assert_inert_html(part.decode(), where)


def assert_inert_response(response, where):
    assert response.status_code < 500, where
    assert all(value.isprintable() for value in response.headers.values()), where
    if "Content-Disposition" in response:
        header = f"Content-Disposition: {response['Content-Disposition']}\n\n"
        parsed = message_from_bytes(header.encode(), policy=policy.default)["Content-Disposition"]
        assert list(parsed.params) == ["filename"], where
        assert "/" not in parsed.params["filename"], where
        assert not is_html(response), where
        assert_inert_file(parsed.params["filename"], response.body, where)
    elif is_html(response):
        assert_inert_html(response.body.decode(), where)


def assert_inert_email(email):
    sent = message_from_bytes(email.message().as_bytes(), policy=policy.default)
    assert "Bcc" not in sent
    assert len(sent["To"].addresses) == len(email.recipients()) == 1
    assert "bad.example" not in sent["To"]
    assert sent["Subject"].isprintable()
    assert not re.search("&(lt|quot|#x27);|>1337", sent["Subject"] + email.body), email.body
    assert_inert_html(sent.get_body(["html"]).get_content(), email.subject)


def test_the_world_has_hostile_text_in_every_field_that_can_hold_it(world):
    missed = [
        str(field)
        for model in apps.get_models()
        if model.__module__.startswith(("portal.", "rebates.", "tariffs."))
        and model.__name__ not in ("RememberedAnswer", "UnsentEmail")
        for field in model._meta.fields
        if isinstance(field, models.CharField | models.TextField)
        and not (
            field.choices or field.name in NOT_FREE_TEXT or isinstance(field, models.EmailField)
        )
        and not any(
            "<x-bad" in text for text in model._base_manager.values_list(field.name, flat=True)
        )
    ]
    assert not missed, f"Fill {missed} in tests/world.py or, if nobody types it, in NOT_FREE_TEXT."


def test_it_stays_text_in_every_page_and_download(world):
    for page, response in world.opened.items():
        assert response.status_code == page.status, page.url
        assert_inert_response(response, page.url)


@pytest.mark.parametrize(
    "route",
    [
        "networks:detail",
        "claims:messages",
        "admin:claims_claim_change",
        "admin:portal_event_changelist",
        "statements:pdf",
        "statements:spreadsheet",
        "statements:record",
        "payments:remittance",
        "uploads:download_list",
        "admin:payments_paymentrun_csv",
        "admin:payments_ledgerentry_report_file",
        "api:operator-list",
    ],
)
def test_it_is_shown_as_typed_and_escaped_only_once(world, route):
    text = next(text_of(response) for page, response in world.opened.items() if page.route == route)
    assert re.search(r"=1\+1(<|&lt;)x-bad", text)
    assert "&amp;lt;" not in text


def test_it_stays_text_in_every_email(world):
    assert any(MARKUP in email.subject for email in world.emails)
    assert any(MARKUP in email.body for email in world.emails)
    for email in world.emails:
        assert_inert_email(email)


def test_a_pdf_can_be_drawn_with_it(world, monkeypatch):
    monkeypatch.setattr("rebates.payments.report_files.render_pdf", render_pdf)
    url = next(page.url for page in world.pages if page.args == ("pdf",))
    assert send(world.clients["finance"], "GET", url).body.startswith(b"%PDF-")


def test_the_bacs_file_keeps_its_columns_and_its_characters(world):
    bacs = next(each.body for page, each in world.opened.items() if page.route.endswith("_bacs"))
    records = bacs.decode("ascii").split("\r\n")

    assert [len(record) for record in records] == [80] * 4 + [100] * 2 + [80] * 3 + [0]
    assert re.fullmatch("[A-Z0-9.&/ -]*", "".join(records))
    assert records[4][82:] == "1 1 X-BAD Y     I "


def test_it_stays_text_when_typed_into_any_form_or_sent_to_the_api(world):
    """Forms are found on the pages. Each is sent with every box hostile, then every free one."""
    accepted = set()
    for page in (page for page in world.pages if page.changers):
        for form in (form for form in world.forms[page.url] if form.typed or form.files):
            if page.is_api and page.route.endswith("-detail"):
                continue
            free = [name for name in form.typed if not re.search(STRICT, name)]
            for boxes in {tuple(form.typed), tuple(free)}:
                data = form.filled(f"../{MARKUP}.pdf", **dict.fromkeys(boxes, dress(SECRET)))
                if _submit(world.clients[page.opener], page, data):
                    accepted.add(page.route)
    assert accepted >= {
        *("operators:change", "operators:bank", "claims:messages", "networks:evidence"),
        *("admin:claims_claim_reject", "api_tokens"),
        *("api:operator-list", "api:network-list", "api:message-list", "api:mpan-list"),
    }


def _submit(client, page, data):
    """Whether anything was saved."""
    mail.outbox.clear()
    with undone(client):
        response = send(client, "POST", page.url, data)
        assert_inert_response(response, page.url)
        if response.status_code == 302:
            assert_inert_response(send(client, "GET", response["Location"]), page.url)
        if "portal_job" in response.written:
            build.work()
    for email in mail.outbox:
        assert_inert_email(email)
    return bool(response.written)
