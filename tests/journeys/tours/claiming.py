"""The estimate, and adding a network."""

from django.test import Client
from django.urls import reverse

from rebates.web.operator.questions import ABOUT_A_NETWORK
from tests import build


def estimate(gallery, world):
    qualifying = {"meter": "no", "suppliers": "yes", "boundary": "HV", "area": 22}
    metered = {"meter": "yes", "suppliers": "some", "sharing": "difference"}
    for answers in (qualifying | {"domestic-aggregated": 9}, metered):
        client, url = Client(), reverse("public:estimate")
        for name, answer in answers.items():
            url = gallery.visit(client, url, {name: answer}).redirect_chain[-1][0]


def new_network(gallery, world):
    newcomer, agent = Client(), world.client("rival")
    newcomer.force_login(build.user())
    gallery.visit(newcomer, "/")
    build.operator(world.people["rival"])
    for url in ("/", reverse("operators:list"), reverse("networks:start")):
        gallery.visit(agent, url)
    for question in ABOUT_A_NETWORK:
        gallery.visit(agent, reverse("networks:ask", args=[question.slug]))
    empty = build.network(world.operator, supplies=[])
    owner = world.client("owner")
    gallery.visit(owner, reverse("networks:claim", args=[empty.pk]), {})
    for route in ("uploads:mpans", "uploads:usage", "networks:evidence", "metering:coverage"):
        gallery.visit(owner, reverse(route, args=[empty.pk]))


TOURS = [estimate, new_network]
