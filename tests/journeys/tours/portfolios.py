"""A portfolio's steps, and the states of a list's preview."""

from django.core.files.base import ContentFile
from django.test import Client
from django.urls import reverse

from rebates.networks.mpans import invented_mpan
from tests import build, portfolios
from tests.tables import zipped


def a_portfolio(gallery, world):
    agent, client = build.user(), Client()
    client.force_login(agent)
    gallery.visit(client, portfolios.started(agent).upload.get_absolute_url())
    portfolio = portfolios.drafted(agent)

    def visit(name, data=None):
        gallery.visit(client, reverse(f"portfolios:{name}", args=[portfolio.pk]), data)

    documents = {"Sample Court 1.pdf": build.PDF, "Sample Court 2.pdf": b"?", "scan.pdf": build.PDF}
    visit("evidence", {"documents": ContentFile(zipped(documents), "all.zip")})
    visit("bank", {f"sort_code_{portfolio.clients.first().operator_id}": "1"})
    visit("send")
    portfolios.complete(portfolio)
    visit("send")
    portfolios.send(portfolio)
    visit("detail")


def a_list_of_bare_mpans(gallery, world):
    pasted = "\n".join(f"Flat {number}\t{invented_mpan(22, 8100 + number)}" for number in (1, 2))
    url = reverse("uploads:mpans", args=[world.network.pk])
    gallery.visit(world.client("owner"), url, {"pasted": pasted})


TOURS = [a_portfolio, a_list_of_bare_mpans]
