import pytest
from django.urls import reverse

from portal.mail import notify
from tests import build


@pytest.fixture
def _sent(db, settings, tmp_path):
    settings.EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    settings.EMAIL_FILE_PATH = tmp_path
    for subject in ["£5 is due", "Confirm"]:
        notify(["a@example.com"], subject, ["<b>Café</b>"], link_text="Go", link_path="/go/")
    build.work()


@pytest.mark.usefixtures("_sent")
def test_the_demo_shows_sent_emails_with_links_that_can_be_followed(client, settings):
    settings.DEMO = True
    page = client.get(reverse("demo_mailbox")).text

    assert "<h2>£5 is due</h2>" in page
    assert page.count("&lt;b&gt;Café&lt;/b&gt;") == 2
    assert f'href="{settings.SITE_URL}/go/"' in page


@pytest.mark.usefixtures("_sent")
def test_there_is_no_mailbox_outside_the_demo(client):
    assert client.get(reverse("demo_mailbox")).status_code == 404
