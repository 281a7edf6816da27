"""The main pages and API lists, asked for by many clients at once."""

import http.client
import math
import random
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import NamedTuple

from allauth.mfa.models import Authenticator
from django.db import connection, transaction
from django.test import Client
from django.test.utils import CaptureQueriesContext
from django.urls import reverse
from django.utils import timezone

from portal.demo.processes import HOST
from portal.models import Role
from portal.security.second_factor import PASSED_WITH
from rebates.claims.calculation.recalculation import calculate_claims
from rebates.claims.models import Claim, ClaimYear
from rebates.operators.models import Membership
from rebates.web.api.tokens import issue_token
from tests.benchmark import invented, national
from tests.benchmark.arithmetic import YEAR
from tests.benchmark.table import check, say

CLIENTS = 20
MEAN_PAUSE_SECONDS = 1
SECONDS_AN_APPROVAL = 5


@dataclass(frozen=True)
class Page:
    """An answer that lacks `proof` is an error."""

    name: str
    who: str
    path: str
    proof: str


def set_the_scene(processes, claims):
    """Adds a second year that waits for approval, and a queue of new claims. Returns the pages."""
    national.start_workers(processes)
    national.annual_run(processes, YEAR + 1)
    national.stop_workers(processes)
    ClaimYear.objects.update(confirmed_at=timezone.now())
    queue = invented.nation(max(10, len(claims) // 50), Claim.Status.SUBMITTED)
    calculate_claims(claim_ids=[claim.pk for claim in queue])
    invented.analyse()
    own = [claim for claim in claims if claim.network.operator == claims[0].network.operator]
    return _pages(own, *(max(each, key=lambda c: len(c.network.listed)) for each in (own, queue)))


def _pages(own, claim, in_review):
    total, mpan = f"{claim.expected:,}", claim.network.listed[-1].mpan
    calculation = claim.years.get(year=YEAR).current_id
    queue = reverse("admin:claims_claim_changelist")
    review = reverse("admin:claims_claim_change", args=[in_review.pk])
    report = f"{reverse('admin:payments_ledgerentry_report')}?year={YEAR}"
    paid = f"{sum(each.expected for each in own):,}"
    operator = [
        (f"Home of an operator with {len(own)} networks", reverse("home"), paid),
        ("Claim page", claim.get_absolute_url(), total),
        ("How it was worked out", reverse("statements:working", args=[calculation]), total),
    ]
    reviewer = [
        ("Reviewer's home", reverse("admin:index"), "Years to approve"),
        ("Queue of claims", f"{queue}?work=review", "Example Wharf"),
        ("Search by MPAN", f"{queue}?q={mpan}", claim.reference),
        ("Review screen", review, f"{in_review.expected:,}"),
        ("Years to approve", reverse("admin:claims_claimyear_changelist"), "Example Wharf"),
    ]
    finance = [
        ("Finance's home", reverse("admin:index"), "By licence area"),
        ("Ledger", reverse("admin:payments_ledgerentry_changelist"), "Example Wharf"),
        ("Payments", reverse("admin:payments_payment_changelist"), "Example Estates"),
        ("Annual report", report, "Example Estates"),
    ]
    api = [
        (f"API: {name}s", reverse(f"api:{name.lower()}-list"), '"results":[{')
        for name in ("network", "MPAN", "claim", "year", "statement")
    ]
    groups = {"operator": operator, "reviewer": reviewer, "finance": finance, "program": api}
    return [Page(name, who, *rest) for who, rows in groups.items() for name, *rest in rows]


def sign_in(operator):
    """One client's headers as each kind of user. Staff have passed their second factor."""
    [member] = invented.people(1)
    people = member, invented.staff(Role.REVIEWER), invented.staff(Role.FINANCE)
    Membership.objects.create(operator=operator, user=member)
    headers = {"program": {"Authorization": f"Bearer {issue_token(user=member, name='Bench')}"}}
    for who, person in zip(("operator", "reviewer", "finance"), people, strict=True):
        browser = Client()
        browser.force_login(person)
        session = browser.session
        if person.is_staff:
            session[PASSED_WITH] = Authenticator.objects.create(
                user=person, type="totp", data={}
            ).pk
            session.save()
        headers[who] = {"Cookie": f"sessionid={session.session_key}"}
    return headers


def count_queries(pages, headers):
    """Each page's queries when it has kept no figure, as inside a transaction."""
    counts = []
    for page in pages:
        for _ in range(2):  # The first visit may load a year's values.
            with transaction.atomic(), CaptureQueriesContext(connection) as queries:
                response = Client().get(page.path, headers={"Host": HOST} | headers[page.who])
        check(page.name, (response.status_code, page.proof in response.text), (200, True))
        counts.append(len(queries))
    return counts


def load(port, pages, clients, *, seconds, pause):
    """Each client goes round all the pages in its own order. Returns their times and errors."""
    times, errors = defaultdict(list), defaultdict(list)
    deadline = time.monotonic() + seconds

    def browse(seed, headers):
        chance, visits = random.Random(seed), 0
        order = chance.sample(pages, len(pages))
        while time.monotonic() < deadline:
            time.sleep(chance.uniform(0, 2 * pause))
            page, started = order[visits % len(order)], time.perf_counter()
            is_right = _fetch(port, page, headers[page.who])
            times[page].append(time.perf_counter() - started)
            errors[page].append(not is_right)
            visits += 1

    with ThreadPoolExecutor(len(clients)) as pool:
        list(pool.map(browse, range(len(clients)), clients))
    return times, errors


def _fetch(port, page, headers):
    try:
        with closing(http.client.HTTPConnection(HOST, port, timeout=30)) as site:
            site.request("GET", page.path, headers=headers)
            response = site.getresponse()
            return page.proof.encode() in response.read() and response.status == 200
    except (OSError, http.client.HTTPException):
        return False


def percentile_95(times):
    return sorted(times)[math.ceil(len(times) * 0.95) - 1]


def under_load(results, processes, pages, operator, *, seconds, queries_at_a_tenth):
    clients = [sign_in(operator) for _ in range(CLIENTS)]
    queries = count_queries(pages, clients[0])
    processes.start_broker()
    processes.start_site(workers=3)
    load(processes.port, pages, clients, seconds=seconds / 15, pause=0)  # Warms every process.
    paced = load(processes.port, pages, clients, seconds=seconds, pause=MEAN_PAUSE_SECONDS)
    flat_out = load(processes.port, pages, clients, seconds=seconds / 4, pause=0)
    busy = _while_approving(partial(load, processes.port, pages, clients, pause=0), seconds / 4)
    _add_flat_out(results, _Throughput.of(*flat_out, seconds / 4))
    _add_paced(
        results,
        *paced,
        dict(zip(pages, zip(queries, queries_at_a_tenth, strict=True), strict=True)),
    )
    busy = _Throughput.of(*busy, seconds / 4)
    work = f"Pages that never pause, with an approval every {SECONDS_AN_APPROVAL} s"
    results.add(work, busy.slowest, str(busy))


def _while_approving(ask, seconds):
    """Ask for pages while a reviewer approves years, which spoils the figures that they keep."""
    reviewer, second = invented.staff(Role.REVIEWER), invented.staff(Role.REVIEWER)
    rows = ClaimYear.objects.to_approve().select_related("claim__network").reverse()
    rows = list(rows[: math.ceil(seconds / SECONDS_AN_APPROVAL)])
    with ThreadPoolExecutor(1) as pool:
        started, asking = time.monotonic(), pool.submit(ask, seconds=seconds)
        for number, row in enumerate(rows):
            time.sleep(max(0, started + number * SECONDS_AN_APPROVAL - time.monotonic()))
            national.approve_with_two(row, reviewer, second)
        return asking.result()


class _Throughput(NamedTuple):
    slowest: float
    rate: float
    failed: int

    @classmethod
    def of(cls, times, errors, seconds):
        every = [each for own in times.values() for each in own]
        return cls(percentile_95(every), len(every) / seconds, sum(map(sum, errors.values())))

    def __str__(self):
        return f"{self.rate:.0f} a second; {self.failed} errors"


def _add_flat_out(results, found):
    results.add_in_seconds(
        f"Pages, {CLIENTS} clients that never pause",
        found.slowest,
        str(found),
        "0.6 s; 60 a second",
        lambda slowness: (
            found.slowest <= 0.6 * slowness and found.rate >= 60 / slowness and not found.failed
        ),
    )


def _add_paced(results, times, errors, queries):
    """`queries` gives each page's count now, and with a tenth of the data."""
    for page, own in times.items():
        took = f"{min(own):.3f} s at best, 95% within {percentile_95(own):.3f} s"
        say(f"{page.name}: {took}, {queries[page][0]} queries ({queries[page][1]} at a tenth)")
    page = max(times, key=lambda page: percentile_95(times[page]))
    slowest, failed = percentile_95(times[page]), sum(map(sum, errors.values()))
    are_fixed = all(now <= before for now, before in queries.values())
    results.add_in_seconds(
        "The slowest page, with pauses",
        slowest,
        f"{page.name}; {failed} errors; queries {'fixed' if are_fixed else 'grow'}",
        "0.2 s; fixed queries",
        lambda slowness: slowest <= 0.2 * slowness and are_fixed and not failed,
    )
