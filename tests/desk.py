"""Using the admin through Django's client."""

import re

from django.db import connection
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse

from rebates.networks.supplies import replace_list
from tests import build, reading


class Desk:
    """A member of staff's browser. Pages are named as their routes are, without `admin:`."""

    def __init__(self, user):
        self.user, self.client = user, Client()
        self.client.force_login(user)

    def get(self, name, *args, **query):
        return self.client.get(reverse(f"admin:{name}", args=args), query)

    def post(self, name, /, *args, **data):
        return self.client.post(reverse(f"admin:{name}", args=args), data, follow=True)

    def read(self, name, *args, **query):
        return words(self.get(name, *args, **query))

    def queries(self, name, *args, **query):
        with CaptureQueriesContext(connection) as captured:
            assert self.get(name, *args, **query).status_code == 200
        return len(captured)


def words(response):
    """The text of a page that opened, since a refusal would pass any test of what is absent."""
    assert response.status_code == 200
    return reading.words(response)


def boxes(name, day, month, year):
    return {f"{name}_day": day, f"{name}_month": month, f"{name}_year": year}


def figures_posted(response):
    """The calculations that the page's form would post if nothing on it were changed."""
    inputs = re.findall(r'<input type="(\w+)" name="seen" value="(\d+)"([^>]*)>', response.text)
    return [int(pk) for kind, pk, rest in inputs if kind == "hidden" or "checked" in rest]


def relist(claim, supplies):
    """The operator sends a new MPAN list, and the worker recalculates."""
    replace_list(network=claim.network, user=build.owner(claim), supplies=supplies)
    build.work()
