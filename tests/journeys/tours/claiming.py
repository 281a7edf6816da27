"""The estimate, and adding a network."""

from django.test import Client
from django.urls import reverse

from rebates.web.operator.questions import ABOUT_A_NETWORK
from tests import build
from tests.rebates.web.operator.test_new_network import ABOUT, SITE


def walk(gallery, client, url, *pages):
    """Visit each page of a wizard, and post its answers."""
    for answers in (None, *pages):
        url = gallery.visit(client, url, answers).wsgi_request.get_full_path()


def estimate(gallery, world):
    qualifying = {"wires_owner": "unsure", "meter": "no", "boundary": "HV"}
    url, owner = reverse("public:estimate"), world.client("owner")
    main_meter = (qualifying | {"meter": "yes"}, {"suppliers": "some"}, {"sharing": "difference"})
    walk(gallery, Client(), url, *main_meter)
    walk(gallery, owner, url, qualifying, {"area": 22, "domestic-aggregated": 9})
    gallery.visit(owner, reverse("networks:start"))


def new_network(gallery, world):
    newcomer, agent = Client(), world.client("rival")
    newcomer.force_login(build.user())
    gallery.visit(newcomer, "/")
    build.operator(world.people["rival"])
    for url in ("/", reverse("operators:list"), reverse("networks:start")):
        gallery.visit(agent, url)
    empty = build.network(world.operator, supplies=[])
    owner = world.client("owner")
    walk(gallery, owner, reverse("networks:start"), ABOUT, SITE, {"later": ""})
    walk(gallery, owner, reverse("networks:start"), ABOUT | {"arrangement": "shared"})
    for question in ABOUT_A_NETWORK:
        gallery.visit(owner, reverse("networks:change", args=[empty.pk, question.slug]))
    gallery.visit(owner, reverse("networks:claim", args=[empty.pk]), {})
    for route in ("uploads:mpans", "uploads:usage", "networks:evidence", "metering:coverage"):
        gallery.visit(owner, reverse(route, args=[empty.pk]))


TOURS = [estimate, new_network]
