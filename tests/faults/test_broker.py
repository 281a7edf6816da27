import http.cookiejar
import json
import re
import signal
import urllib.error
import urllib.parse
import urllib.request

import pytest
from django.urls import reverse
from redis import Redis

from portal.models import Job
from tests import build
from tests.faults.scenes import Calculating

pytestmark = pytest.mark.faults


class Visitor:
    """Enough of a browser to fill in a form."""

    def __init__(self, stack):
        cookies = urllib.request.HTTPCookieProcessor(http.cookiejar.CookieJar())
        self.opener = urllib.request.build_opener(cookies, urllib.request.ProxyHandler({}))
        self.site = stack.url

    def open(self, path, data=None):
        try:
            with self.opener.open(self.site + path, data, timeout=30) as response:
                return response.read().decode()
        except urllib.error.HTTPError as response:
            return response.read().decode()

    def submit(self, path, **fields):
        token = re.search(r'name="csrfmiddlewaretoken" value="(\w+)"', self.open(path))[1]
        form = urllib.parse.urlencode(fields | {"csrfmiddlewaretoken": token})
        return self.open(path, form.encode())

    def sign_in(self, user, password=build.PASSWORD):
        return self.submit(reverse("account_login"), login=user.email, password=password)

    def broker_health(self):
        return json.loads(self.open("/healthz"))["broker"]


@pytest.mark.parametrize("fault", [signal.SIGKILL, signal.SIGSTOP], ids=["down", "frozen"])
def test_a_claim_is_taken_while_redis_is_out_and_calculated_when_it_is_back(stack, fault):
    claim, visitor = build.draft_claim(), Visitor(stack)
    stack.start_all()
    stack.wait_for_jobs()
    assert visitor.broker_health() == "ok"

    broker = stack.running["broker"]
    broker.send_signal(fault)
    visitor.sign_in(build.owner(claim))
    page = visitor.submit(reverse("claims:check", args=[claim.pk]))
    claim.refresh_from_db()
    assert claim.status == "submitted"
    assert claim.reference in page
    assert visitor.broker_health() == "down"
    assert not claim.years.exists()

    broker.kill()
    stack.stop("broker")
    stack.start_broker()
    stack.wait_for_jobs()
    Calculating(claim).assert_done_once()
    assert visitor.broker_health() == "ok"


def test_jobs_are_announced_once_while_they_wait_and_again_when_redis_restarts_empty(stack):
    scene = Calculating.begin()
    stack.start_broker()
    resend = "from portal.jobs.upkeep import resend_due_jobs as r; r(); r(); r()"
    stack.command("shell", "--command", resend).check_returncode()
    with Redis.from_url(stack.environment["REDIS_URL"]) as redis:
        assert redis.llen("celery") == Job.objects.filter(status="pending").count() > 0
        stack.stop("broker")
        stack.start_broker()
        assert redis.llen("celery") == 0

    stack.start_worker()
    stack.start_beat()
    stack.wait_for_jobs()
    scene.assert_done_once()


def test_wrong_passwords_count_across_the_sites_processes_without_redis(stack):
    user = build.user()
    stack.start_site()
    for _ in range(5):
        assert "too many attempts" not in Visitor(stack).sign_in(user, "a wrong guess")
    stack.stop("site")
    stack.start_site()

    assert "too many attempts" in Visitor(stack).sign_in(user)
