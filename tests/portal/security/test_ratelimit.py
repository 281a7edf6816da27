import pytest
from django.http import HttpResponse

from portal.security.ratelimit import TooManyAttempts, count_attempt, forget_attempts, rate_limited
from tests import build


@pytest.fixture(autouse=True)
def _two_in_five_minutes(settings, db):
    settings.RATE_LIMITS = {"upload": (2, 5), "password": (2, 5)}


def test_each_attempt_comes_back_when_its_own_time_is_up(clock):
    user = build.user()
    count_attempt("upload", user)
    clock.shift(200)
    count_attempt("upload", user)
    with pytest.raises(TooManyAttempts, match="5 minutes"):
        count_attempt("upload", user)

    clock.shift(110)
    count_attempt("upload", user)
    with pytest.raises(TooManyAttempts):
        count_attempt("upload", user)


def test_forgetting_gives_back_the_attempts_of_that_action_alone():
    user = build.user()
    for action in ["password", "upload"] * 2:
        count_attempt(action, user)

    forget_attempts("password", user)

    count_attempt("password", user)
    with pytest.raises(TooManyAttempts):
        count_attempt("upload", user)


def test_a_view_limits_the_posts_of_each_person_and_action_apart(rf):
    def call(method, user, action="upload"):
        request = rf.generic(method, "/")
        request.user = user
        return rate_limited(action)(lambda request: HttpResponse())(request)

    user = build.user()
    statuses = [call(method, user).status_code for method in ["GET", "POST"] * 3]

    assert statuses == [200, 200, 200, 200, 200, 429]
    assert call("POST", user)["Retry-After"] == "300"
    assert call("POST", user, "password").status_code == 200
    assert call("POST", build.user()).status_code == 200
