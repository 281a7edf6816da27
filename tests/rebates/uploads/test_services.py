import gzip
from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.base import ContentFile

from portal.errors import Refused
from portal.jobs import run_due_jobs
from portal.models import Event, Job, Role
from rebates.demo import SAMPLES
from rebates.metering.models import UsageFile
from rebates.networks.models import RegisteredSupply
from rebates.networks.mpans import invented_mpan
from rebates.networks.supplies import listed_supplies, replace_list
from rebates.uploads import progress, services, usage_contents
from rebates.uploads.loading import load_file
from rebates.uploads.models import Upload
from rebates.uploads.processing import process_upload
from rebates.uploads.services import answer_questions, confirm_upload, discard_upload, start_upload
from tariffs.method.supplies import Supply
from tests import build
from tests.tables import zipped

A, B, C = (invented_mpan(22, serial) for serial in (1, 2, 3))
HOME, SHOP = "Domestic Aggregated", "Non-Domestic Aggregated Band 1"
NEW_LIST = f"MPAN,Tariff\n{B},{SHOP}\n{C},{HOME}\n"
READINGS = "timestamp (UTC),energyConsumption (kWh)\n2022-07-01 00:30,0.4\n2022-07-01 01:00,0.5\n"


@pytest.fixture
def network(db):
    return build.network(supplies=[Supply(A, tariff=HOME), Supply(B, tariff=HOME)])


@pytest.fixture
def owner(network):
    return build.owner(network)


@pytest.fixture
def large(monkeypatch):
    monkeypatch.setattr(services, "MAX_BYTES_AT_ONCE", 0)


def start(network, *texts, kind="list", user=None):
    files = [ContentFile(text.encode(), "file.csv") for text in texts]
    return start_upload(kind=kind, user=user or build.owner(network), files=files, network=network)


def tariffs(network):
    return {supply.mpan: supply.tariff for supply in listed_supplies(network)}


def test_the_preview_says_what_would_change_and_saves_nothing(network):
    upload = start(network, NEW_LIST)
    changes = upload.report.sections[1]
    assert [(sample.title, sample.rows[0][0][0]) for sample in changes.samples] == [
        ("New", C),
        ("Changed", B),
        ("On the list now, but not in this one", A),
    ]
    assert tariffs(network) == {A: HOME, B: HOME}
    assert upload.originals[0].content.read() == NEW_LIST.encode()


@pytest.mark.parametrize(("keep_others", "kept"), [(False, {}), (True, {A: HOME})])
def test_confirming_replaces_the_list_or_adds_to_it(network, owner, keep_others, kept):
    confirm_upload(upload=start(network, NEW_LIST), user=owner, keep_others=keep_others)
    assert tariffs(network) == kept | {B: SHOP, C: HOME}


def test_confirming_twice_saves_once(network, owner):
    upload = start(network, NEW_LIST)
    in_another_tab = Upload.objects.get()
    for copy in (upload, upload, in_another_tab):
        confirm_upload(upload=copy, user=owner)
    assert Event.objects.filter(action="upload.saved").count() == 1


def test_a_list_that_changed_after_the_preview_is_shown_again(network, owner):
    upload = start(network, NEW_LIST)
    replace_list(network=network, user=owner, supplies=build.homes(3))
    confirm_upload(upload=upload, user=owner)
    assert (upload.status, upload.report.left_off, len(tariffs(network))) == ("ready", 3, 3)


def test_discarded_and_saved_uploads_stay_so(network, owner):
    discarded, saved = start(network, NEW_LIST), start(network, NEW_LIST)
    discard_upload(upload=discarded, user=owner)
    confirm_upload(upload=saved, user=owner)
    with pytest.raises(Refused, match="Discarded"):
        confirm_upload(upload=discarded, user=owner)
    with pytest.raises(Refused, match="Saved"):
        discard_upload(upload=saved, user=owner)


def test_an_upload_with_problems_cannot_be_confirmed(network, owner):
    upload = start(network, "MPAN\n2.29999E+12\n")
    assert [problem.row for problem in upload.report.problems] == [2]
    with pytest.raises(Refused, match="Has problems"):
        confirm_upload(upload=upload, user=owner)


def test_the_worker_reads_and_saves_a_large_upload_once(network, owner, large):
    upload = start(network, NEW_LIST)
    assert upload.status == "reading"
    build.work()
    upload.refresh_from_db()
    confirm_upload(upload=upload, user=owner)
    assert (upload.status, tariffs(network)) == ("saving", {A: HOME, B: HOME})
    build.work()
    for job in Job.objects.filter(function__endswith="process_upload"):
        process_upload(**job.arguments)
    assert tariffs(network) == {B: SHOP, C: HOME}
    assert Event.objects.filter(action="upload.saved").count() == 1


def test_the_worker_does_not_revive_a_discarded_upload(network, owner, large):
    discard_upload(upload=start(network, NEW_LIST), user=owner)
    build.work()
    assert Upload.objects.get().status == "discarded"


def test_progress_is_recorded_as_a_file_is_read(network, large, monkeypatch):
    monkeypatch.setattr(progress, "SECONDS_BETWEEN_UPDATES", 0)
    with progress.sources_of(start(network, "x" * 100_000)) as [source]:
        source.start(50_000)
    assert 50 <= Upload.objects.get().percent_read < 60


def answered_readings(network):
    """Two files of one name that do not say whose they are."""
    upload = start(network, READINGS, READINGS, kind="usage")
    run_due_jobs()
    upload.refresh_from_db()
    keys = [question.key for question in upload.report.questions]
    answers = dict(zip(keys, (A, B), strict=True))
    answer_questions(upload=upload, user=upload.uploaded_by, answers=answers)
    run_due_jobs()
    upload.refresh_from_db()
    return upload


def test_files_of_one_name_are_asked_about_apart(network, owner):
    confirm_upload(upload=answered_readings(network), user=owner)
    assert [file.blocks.get().mpan for file in UsageFile.objects.order_by("pk")] == [A, B]


def test_a_failure_part_way_saves_nothing_until_the_job_is_retried(
    network, owner, large, monkeypatch, clock
):
    def fail_on_the_second(**arguments):
        if UsageFile.objects.exists():
            raise ConnectionError
        save_usage(**arguments)

    save_usage = usage_contents.save_usage
    confirm_upload(upload=answered_readings(network), user=owner)
    with monkeypatch.context() as patch:
        patch.setattr(usage_contents, "save_usage", fail_on_the_second)
        run_due_jobs()
    assert (Upload.objects.get().status, UsageFile.objects.count()) == ("saving", 0)
    clock.shift(60)
    build.work()
    assert (Upload.objects.get().status, UsageFile.objects.count()) == ("saved", 2)


def test_the_ports_files_give_its_rebate(db):
    network = build.network(supplies=[])
    owner = build.owner(network)
    listed = start(network, (SAMPLES / "port/mpans.csv").read_text())
    confirm_upload(upload=listed, user=owner)
    packed = (SAMPLES / "port/readings-by-day.csv.gz").read_bytes()
    confirm_upload(
        upload=start(network, gzip.decompress(packed).decode(), kind="usage"), user=owner
    )
    claim = build.submitted_claim(network)
    assert claim.years.get(year=2022).current.total == Decimal("8003.41")


def finds_a_virus(file):
    return False


def test_a_file_that_fails_the_virus_check_is_not_kept(network, settings):
    settings.VIRUS_SCANNER = f"{__name__}.finds_a_virus"
    with pytest.raises(Refused, match="virus check"):
        start(network, NEW_LIST)
    assert not Upload.objects.exists()


def test_too_much_is_refused_before_it_is_kept(network, monkeypatch):
    with pytest.raises(Refused, match="one file at a time"):
        start(network, NEW_LIST, NEW_LIST)
    monkeypatch.setattr(services, "MAX_BYTES", len(READINGS))
    with pytest.raises(Refused, match="Split it"):
        start(network, READINGS, READINGS, kind="usage")


@pytest.mark.parametrize("kind", ["extract", "billing"])
def test_only_a_reviewer_uploads_the_dnos_own_records(network, finance, kind):
    for user in (build.owner(network), finance):
        with pytest.raises(PermissionDenied):
            start(network, NEW_LIST, kind=kind, user=user)


def test_staff_cannot_confirm_an_operators_upload_as_their_own(network, reviewer):
    with pytest.raises(PermissionDenied):
        confirm_upload(upload=start(network, NEW_LIST), user=reviewer)


def test_an_upload_for_many_areas_is_seen_only_by_staff_who_have_them_all(network, owner):
    start(network, NEW_LIST, kind="extract", user=build.staff(Role.REVIEWER, areas=[21, 22]))
    assert Upload.objects.visible_to(build.staff(Role.AUDITOR))
    assert not Upload.objects.visible_to(build.staff(Role.REVIEWER, areas=[22]))
    assert not Upload.objects.visible_to(owner)


def test_an_answer_that_differs_between_files_of_one_layout_is_not_remembered(network, owner):
    content = f"MPAN,Start (UTC),Value\n{A},2022-07-01 00:00,0.4\n"
    upload = start(network, content, content, kind="usage")
    replies = iter(["AI", "RI", "kWh", "kWh"])
    answers = {question.key: next(replies) for question in upload.report.questions}
    answer_questions(upload=upload, user=owner, answers=answers)
    confirm_upload(upload=upload, user=owner)
    [question] = start(network, content, kind="usage").report.questions
    assert question.key.startswith("quantity:")


def test_an_operators_preview_is_the_same_whatever_our_records_hold(
    network, owner, reviewer, tmp_path
):
    def previews():
        usage = start(network, f"MPAN,Start (UTC),kWh\n{A},2022-07-01 00:00,0.4\n", kind="usage")
        return usage.report, start(network, f"MPAN\n{A}\n{C}\n").report

    before = previews()
    records = {
        "extract.csv": f"MPAN,Tariff,From,Capacity\n{A},LV Site Specific Band 2,1/8/22,150\n",
        "readings.csv": f"MPAN,Start (UTC),kWh\n{A},2022-07-01 00:00,77\n",
        "bills.csv": f"MPAN,From,To,Red,Amber,Green,Amount\n{A},1/7/22,31/7/22,1,2,3,9\n",
    }
    (path := tmp_path / "records.zip").write_bytes(zipped(records))
    assert [load_file(reviewer=reviewer, path=path).is_repeat for _ in range(2)] == [False, True]
    assert (RegisteredSupply.objects.count(), UsageFile.objects.count()) == (1, 2)
    assert previews() == before
