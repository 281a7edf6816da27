import pytest
from django.urls import reverse

from portal.jobs import enqueue, upkeep
from portal.models import Event, Job, Role
from tests import build

PRESSED = {"confirm": ""}


@pytest.fixture
def failed(client, db):
    client.force_login(build.user(is_staff=True, is_superuser=True))
    job = enqueue(upkeep.tidy)
    Job.objects.update(status=Job.Status.FAILED, attempts=12, error="OSError: <disk> full\n\n...")
    return reverse("admin:portal_job_change", args=[job.pk])


def test_a_failed_job_shows_on_the_home_page_and_can_be_retried_once(client, failed):
    for path in ["/admin/", reverse("admin:portal_job_changelist"), failed]:
        assert "OSError: &lt;disk&gt; full" in client.get(path).text

    client.post(failed, PRESSED)
    build.work()

    assert Job.objects.get().status == Job.Status.DONE
    assert "nothing to retry" in client.post(failed, PRESSED).text
    assert Event.objects.filter(action="job.retried").count() == 1
    assert "No job is failing" in client.get("/admin/").text


def test_retrying_all_leaves_running_and_finished_jobs_alone(client, failed):
    Job.objects.create(function="a", status=Job.Status.RUNNING, error="An earlier attempt's")
    Job.objects.create(function="b", status=Job.Status.DONE)

    client.post(reverse("admin:portal_job_retry_all"), PRESSED)

    assert [job.status for job in Job.objects.order_by("pk")] == ["pending", "running", "done"]


def test_no_role_lets_someone_see_or_retry_jobs(client, failed):
    client.force_login(build.staff(*Role))

    assert "OSError" not in client.get("/admin/").text
    for path in [failed, reverse("admin:portal_job_retry_all")]:
        assert client.post(path, PRESSED).status_code == 403
