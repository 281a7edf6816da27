from unittest import mock

from django.db import OperationalError, connection
from django.utils import timezone

from portal.models import Job


def test_a_monitor_needs_neither_our_host_name_nor_https(client, db, settings):
    settings.SECURE_SSL_REDIRECT = True
    response = client.get("/healthz", headers={"host": "web"})

    assert response.status_code == 200
    assert response.json() == {
        "status": "ok",
        "database": "ok",
        "queue": "ok",
        "broker": "not set up",
    }


def test_the_queue_is_stalled_when_work_waits_five_minutes_and_none_finishes(client, db, clock):
    Job.objects.create(function="waiting")
    clock.shift(280)
    assert client.get("/healthz").status_code == 200

    clock.shift(40)
    response = client.get("/healthz")
    assert (response.status_code, response.json()["queue"]) == (503, "stalled")

    Job.objects.create(function="ahead", status=Job.Status.DONE, finished_at=timezone.now())
    assert client.get("/healthz").status_code == 200


def test_a_database_fault_is_reported_without_its_details(client, db):
    with connection.execute_wrapper(mock.Mock(side_effect=OperationalError("at db.internal"))):
        response = client.get("/healthz")

    assert (response.status_code, response.json()["database"]) == (503, "down")
    assert "internal" not in response.text
