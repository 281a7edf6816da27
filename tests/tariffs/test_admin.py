from decimal import Decimal

import pytest
from django.core.exceptions import PermissionDenied
from django.core.files.uploadedfile import SimpleUploadedFile
from django.urls import reverse
from pytest_django.asserts import assertContains, assertNotContains

from portal.errors import Refused
from portal.models import Event, Role, StoredFile
from portal.models.append_only import RecordIsFinal
from tariffs.drafting import draft_from_schedule, fill_draft
from tariffs.models import ValueSet
from tariffs.publishing import discard_draft, publish_values
from tariffs.reference import load_reference, reference_values
from tests import build
from tests.workbooks import (
    CHARGES,
    as_xlsx,
    cdcm_rows,
    schedule,
    schedule_upload,
    values_upload,
)


def url(name, *args):
    return reverse(f"admin:tariffs_valueset_{name}", args=args)


@pytest.fixture
def charging(db, client):
    person = build.staff(Role.CHARGING, areas=[22])
    client.force_login(person)
    return person


@pytest.fixture
def draft(charging):
    return draft_from_schedule(upload=schedule_upload(), author=charging)


def moved(pence, *items):
    """Area 22's rows, with `pence` a day taken from a home's first item and put on its second."""
    rows = cdcm_rows()
    for item, change in zip(items, (-pence, pence), strict=False):
        row = next(row for row in rows if row[1] == item)
        row[5] = str(Decimal(row[5]) + change)
    return rows


def publish(client, draft):
    seen = client.get(url("publish", draft.pk)).context["form"].initial["seen"]
    return client.post(url("publish", draft.pk), {"seen": seen}, follow=True)


def test_a_new_year_goes_from_its_schedule_to_a_waiting_claim(client, charging):
    claim = build.submitted_claim()
    assert [row.year for row in build.ready(claim)] == [2022]
    original = schedule_upload()

    page = client.post(url("upload"), {"upload": original}, follow=True)
    draft = page.context["value_set"]
    assertContains(page, "South Western 2023/24, draft")
    assertContains(page, "17:00 to 19:00: red")
    assertContains(publish(client, draft), "no levels or forecasts yet")
    assertContains(
        client.post(url("fill", draft.pk), {"upload": values_upload()}, follow=True),
        "All 224 rates reconcile",
    )
    assertContains(publish(client, draft), "South Western 2023/24, version 1 is published")

    build.work()
    assert sorted(row.year for row in build.ready(claim)) == [2022, 2023]
    original.seek(0)
    assert client.get(url("file", draft.pk, draft.schedule_id)).getvalue() == original.read()
    assert [file.name for file in draft.files.order_by("pk")] == ["schedule.xlsx", "values.csv"]


def test_a_files_problems_are_listed_by_row_and_column_and_nothing_is_saved(client, charging):
    sheets = schedule()
    sheets[CHARGES][7][3] = sheets[CHARGES][9][5] = "<b>"
    page = client.post(url("upload"), {"upload": SimpleUploadedFile("s.xlsx", as_xlsx(sheets))})
    assertContains(page, "Row 8, column D")
    assertContains(page, "Row 10, column F")
    assertNotContains(page, "<b>")
    assert (ValueSet.objects.count(), StoredFile.objects.count()) == (0, 0)


def test_a_draft_that_does_not_reconcile_shows_the_cell_and_cannot_be_published(client, draft):
    published = reference_values(22).tariffs["Domestic Aggregated"].published.fixed
    upload = values_upload(moved(1, "Residual"))
    page = client.post(url("fill", draft.pk), {"upload": upload}, follow=True)
    assertContains(page, f"adds to {published - 1}", count=1)
    assertContains(publish(client, draft), "do not reconcile to 1 published rate")
    assert ValueSet.objects.current(22, 2023) is None


def test_a_correction_is_a_new_version_and_shows_how_the_rebates_move(client, charging):
    first = load_reference(22)
    draft = client.post(url("correct", first.pk), follow=True).context["value_set"]
    # A penny a day moves from a level that the DNO provides to one that it does not.
    rows = moved(1, "HV", "LV customer")
    page = client.post(url("fill", draft.pk), {"upload": values_upload(rows)}, follow=True)
    [comparison] = page.context["review"].comparisons
    at_hv = comparison.rows["Domestic Aggregated"][2]
    assert (comparison.baseline, at_hv.before) == (first, build.HOME_REBATE)
    assert at_hv.change > Decimal("3.65")
    assertContains(page, f"+£{at_hv.change}")

    publish(client, draft)
    assert ValueSet.objects.current(22, 2022).version == 2
    assert ValueSet.objects.get(pk=first.pk).data == first.data
    assertContains(client.get(url("changelist")), "Version 1, replaced")


def test_a_year_without_a_schedule_takes_the_earlier_bands_and_the_files_rates(client, charging):
    answers = {"area": 22, "year": "2024/25"}
    assertContains(client.post(url("start"), answers), "no values for 2024/25 or before")
    earlier = load_reference(22)
    page = client.post(url("start"), answers, follow=True)
    assertContains(page, "The time bands and LLFCs are those of 2022/23")
    draft = page.context["value_set"]
    page = client.post(url("fill", draft.pk), {"upload": values_upload()}, follow=True)
    assertContains(page, "Rebates against 2022/23")
    publish(client, draft)
    assert vars(ValueSet.objects.current(22, 2024).values) == vars(earlier.values) | {"year": 2024}


def test_the_downloaded_template_can_be_uploaded_again(client, draft):
    content = client.get(url("template", draft.pk)).getvalue()
    page = client.post(url("fill", draft.pk), {"upload": SimpleUploadedFile("t.xlsx", content)})
    assertContains(page, "There is no Forecast for any tariff")


def test_forecasts_in_mwh_bring_a_warning(client, draft):
    rows = cdcm_rows()
    for row in (row for row in rows if row[1] == "Forecast"):
        row[2:5] = [f"{Decimal(kwh) / 1000:f}" for kwh in row[2:5]]
    page = client.post(url("fill", draft.pk), {"upload": values_upload(rows)}, follow=True)
    assertContains(page, "average home using 3 kWh a year")


def test_figures_beyond_calculation_are_refused(charging, draft):
    rows = cdcm_rows()
    next(row for row in rows if row[1] == "Forecast")[5] = "1e-40"
    with pytest.raises(Refused, match="too large or too small"):
        fill_draft(draft=draft, upload=values_upload(rows), author=charging)


def test_figures_that_changed_since_the_publisher_looked_are_not_published(charging, draft):
    seen = draft.sha256
    fill_draft(draft=draft, upload=values_upload(), author=charging)
    with pytest.raises(Refused, match="since you looked"):
        publish_values(draft=draft, publisher=charging, seen=seen)


def test_published_values_never_change(charging):
    published = load_reference(22)
    rows = ValueSet.objects.filter(pk=published.pk)
    for change in (published.save, published.delete, rows.delete, lambda: rows.update(data="")):
        with pytest.raises(RecordIsFinal):
            change()
    with pytest.raises(Refused, match="already published"):
        fill_draft(draft=published, upload=values_upload(), author=charging)
    with pytest.raises(Refused, match="already published"):
        discard_draft(draft=published, user=charging)


def test_a_discarded_draft_leaves_its_file_and_a_record(client, charging, draft):
    assertContains(client.post(url("discard", draft.pk), follow=True), "has been discarded")
    [file] = Event.objects.get(action="values.discarded").details["files"]
    assert StoredFile.objects.get().sha256 == file["sha256"]
    with pytest.raises(Refused, match="has been discarded"):
        publish_values(draft=draft, publisher=charging)


def test_uploads_are_scanned(client, draft, settings):
    settings.VIRUS_SCANNER = "tests.workbooks.is_never_clean"
    assertContains(client.post(url("upload"), {"upload": schedule_upload()}), "virus check")
    assertContains(client.post(url("fill", draft.pk), {"upload": values_upload()}), "virus check")


def test_another_areas_values_are_out_of_reach(client, draft):
    outsider = build.staff(Role.CHARGING, areas=[14])
    client.force_login(outsider)
    assertContains(client.post(url("upload"), {"upload": schedule_upload()}), "do not have the")
    assertNotContains(client.get(url("changelist")), "South Western")
    for name in ("change", "template", "fill", "publish", "discard", "correct"):
        assert client.post(url(name, draft.pk)).status_code == 404
    assert client.get(url("file", draft.pk, draft.schedule_id)).status_code == 404
    with pytest.raises(PermissionDenied):
        publish_values(draft=draft, publisher=outsider)


def test_an_auditor_reads_but_cannot_change(client, draft):
    auditor = build.staff(Role.AUDITOR, areas=[22])
    client.force_login(auditor)
    assertNotContains(client.get(url("change", draft.pk)), url("fill", draft.pk))
    assert client.get(url("template", draft.pk)).status_code == 200
    assert client.get(url("upload")).status_code == 403
    auditor.grants.create(role=Role.CHARGING, area=14)
    for name in ("fill", "publish", "discard", "correct"):
        assert client.post(url(name, draft.pk)).status_code == 403


def test_other_roles_cannot_look(client, draft, reviewer):
    client.force_login(reviewer)
    for page in (url("changelist"), url("change", draft.pk), url("template", draft.pk)):
        assert client.get(page).status_code == 403


def test_the_home_page_lists_drafts_and_the_years_that_lack_values(client, draft):
    load_reference(22)
    page = client.get(reverse("admin:index"))
    assertContains(page, "<dd>2023/24, 2024/25, 2025/26, 2026/27</dd>")
    assertContains(page, url("change", draft.pk))
