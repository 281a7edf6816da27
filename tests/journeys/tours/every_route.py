"""Every page in the URL map, and the error pages."""

from unittest import mock

from django.test import Client
from django.urls import reverse

from portal.security.ratelimit import TooManyAttempts
from tests.routes import pages_of
from tests.routes.page import STAFF


def url_map(gallery, world):
    clients = {name: world.client(name) for name in ["visitor", "owner", *STAFF]}
    for page in pages_of(world):
        if page.who and not page.is_api and page.status != 405:
            response = gallery.visit(clients[page.opener], page.url)
            assert response.status_code == 200, page.url
            assert page.status == 302 or not response.redirect_chain, page.url
    for name in ["owner", *sorted(STAFF)]:
        gallery.visit(clients[name], "/admin/" if name in STAFF else "/")
    gallery.visit(clients["owner"], reverse("api_tokens"), {"name": "Accounts system"})


def errors(gallery, world):
    def keep(status, response):
        assert response.status_code == status
        gallery.keep(f"error {status}", response)

    keep(400, Client().post(reverse("account_login"), "?", content_type="multipart/form-data"))
    keep(403, world.client("finance").get(reverse("admin:portal_job_changelist")))
    keep(403, Client(enforce_csrf_checks=True).post(reverse("account_login")))
    keep(404, Client().get("/nowhere/"))
    with mock.patch("portal.security.ratelimit.count_attempt", side_effect=TooManyAttempts(5)):
        keep(429, world.client("owner").post(reverse("operators:bank", args=[world.operator.pk])))
    with mock.patch("rebates.web.public.tables.render", side_effect=RuntimeError):
        keep(500, Client(raise_request_exception=False).get(reverse("public:tables")))


TOURS = [url_map, errors]
