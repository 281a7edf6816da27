"""Preparing a payment run."""

from django.urls import reverse

from tests import build, pay


def new_run(gallery, world):
    pay.payable_claim()
    build.work()
    for name in ("due", "prepare"):
        gallery.visit(world.client("finance"), reverse(f"admin:payments_paymentrun_{name}"))


TOURS = [new_run]
