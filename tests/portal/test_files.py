import hashlib
from pathlib import Path

import pytest
from django.core.files.base import ContentFile

from portal.errors import Refused
from portal.files import PDF, download, download_stored, is_intact, safe_name, store_file
from portal.models import StoredFile
from portal.scanning import scan


def test_a_file_is_kept_under_a_name_of_our_own_with_its_hash(db):
    stored = store_file("../../plan.pdf", b"content", PDF)

    assert (stored.name, stored.size) == ("plan.pdf", 7)
    assert stored.sha256 == hashlib.sha256(b"content").hexdigest()
    assert "plan" not in stored.content.name
    assert download_stored(stored).getvalue() == b"content"


def test_an_altered_or_missing_file_is_noticed(db):
    stored = store_file("plan.pdf", b"content")
    path = Path(stored.content.path)
    assert is_intact(StoredFile.objects.get())
    path.write_bytes(b"Content")
    assert not is_intact(StoredFile.objects.get())
    path.unlink()
    assert not is_intact(StoredFile.objects.get())


def test_a_storage_fault_is_explained_and_leaves_no_record(db, settings, tmp_path):
    settings.MEDIA_ROOT = tmp_path / "not a folder"
    settings.MEDIA_ROOT.touch()

    with pytest.raises(Refused, match=r"could not store plan\.pdf"):
        store_file("plan.pdf", b"content")
    assert not StoredFile.objects.exists()


@pytest.mark.parametrize(
    ("given", "kept"),
    [
        ("C:\\Users\\plan.pdf", "plan.pdf"),
        ("a\r\nb\0.pdf", "a  b .pdf"),
        ("..", "file"),
        ("x" * 300 + ".pdf", "x" * 196 + ".pdf"),
    ],
)
def test_a_name_loses_folders_and_control_characters(given, kept):
    assert safe_name(given) == kept


@pytest.mark.parametrize("content_type", ["text/html", "image/svg+xml", "application/xml"])
def test_what_could_run_as_a_page_is_only_ever_a_sandboxed_attachment(content_type):
    response = download("page", b"<script></script>", content_type, in_place=True)

    assert response["Content-Disposition"].startswith("attachment")
    assert response["Content-Security-Policy"] == "default-src 'none'; sandbox"


def test_only_our_own_pages_may_frame_a_pdf():
    response = download("plan.pdf", b"%PDF-", PDF, in_place=True)

    assert response["Content-Disposition"].startswith("inline")
    assert response["X-Frame-Options"] == "SAMEORIGIN"
    assert response["Content-Security-Policy"].startswith("default-src 'none'")
    assert response["Content-Security-Policy"].endswith("frame-ancestors 'self'")


def scanner(upload):
    return {b"clean": True, b"infected": False, b"unsure": "perhaps"}[upload.read()]


@pytest.mark.parametrize(
    ("content", "refusal"),
    [(b"infected", "did not pass"), (b"unsure", "did not pass"), (b"crash", "could not check")],
)
def test_only_a_file_that_the_scanner_passes_gets_through(settings, content, refusal):
    settings.VIRUS_SCANNER = f"{__name__}.scanner"
    clean = ContentFile(b"clean", "plan.pdf")
    scan(clean)
    assert clean.read() == b"clean"

    with pytest.raises(Refused, match=refusal):
        scan(ContentFile(content, "plan.pdf"))
