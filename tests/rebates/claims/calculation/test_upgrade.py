"""The migration that brings a release's claims under the rules on what an operator may see."""

from datetime import date
from importlib import import_module

import pytest
from django.apps import apps

from rebates.claims.models import ClaimYear
from rebates.claims.operator_view import years_for
from rebates.networks.acceptance import unaccepted_mpans
from rebates.networks.models.supplies import AcceptedSupply
from tariffs.method.periods import Period
from tests import build, records

pytestmark = pytest.mark.usefixtures("db")
migration = import_module("rebates.claims.migrations.0005_accept_approved_mpans")


def test_only_the_mpans_of_approved_claims_count_as_accepted():
    since_before = build.homes(period=Period(date(2010, 1, 1), date.max))
    approved = build.approved_claim(supplies=[*build.homes(), *since_before])
    submitted = build.submitted_claim()
    AcceptedSupply.objects.all().delete()

    migration.accept_approved_mpans(apps, None)

    assert [len(unaccepted_mpans(each.network)) for each in (approved, submitted)] == [0, 1]


def test_an_unapproved_figure_that_may_rest_on_our_records_is_not_shown():
    homes = [build.homes() for _ in range(3)]
    records.register(*homes[0], *homes[1])
    claims = [build.submitted_claim(supplies=own) for own in homes]
    build.approve(claims[0])
    ClaimYear.objects.update(shown=None)

    migration.show_safe_calculations(apps, None)

    seen = [years_for(build.owner(claim), claim.years.filter(year=2022)) for claim in claims]
    assert list(map(len, seen)) == [1, 0, 1]
