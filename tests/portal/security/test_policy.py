import re
from pathlib import Path

import pytest
from django.conf import settings

INLINE = re.compile(
    r"<style\b|<script(?![^>]*\b(?:src=|type=\"application/json))|<[a-z][^<>]*\s(?:style|on[a-z]+)="
)


@pytest.mark.parametrize("path", ["/accounts/login/", "/admin/", "/nowhere/"])
def test_every_response_forbids_inline_code_and_framing(client, db, path):
    policy = client.get(path)["Content-Security-Policy"]

    assert "default-src 'self'" in policy
    assert "frame-ancestors 'none'" in policy
    assert "unsafe" not in policy


def test_no_page_has_inline_code_that_the_policy_would_block():
    pages = set(Path(settings.BASE_DIR, "templates").rglob("*.html"))
    pages -= set(Path(settings.BASE_DIR, "templates/email").rglob("*"))
    pages -= set(Path(settings.BASE_DIR, "templates/pdf").rglob("*"))

    assert pages
    assert [page for page in pages if INLINE.search(page.read_text())] == []
