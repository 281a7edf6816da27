"""From a schedule and the CDCM's inputs to published values, through the admin's pages."""

from dataclasses import replace
from decimal import Decimal

import pytest
from django.core import mail
from django.core.files.uploadedfile import SimpleUploadedFile
from django.template import RequestContext, Template
from django.urls import reverse
from pytest_django.asserts import assertContains, assertNotContains

from portal.errors import Refused
from portal.models import Event, Role
from portal.second_person import NotASecondPerson
from tariffs.drafting import (
    draft_from_earlier,
    draft_from_schedule,
    fill_draft,
    take_residual_as_difference,
)
from tariffs.method.catalogue import DOMESTIC, Boundary
from tariffs.method.rebate_tariff import rebate_tariff
from tariffs.models import ValueSet
from tariffs.publishing import NotRequested, draft_values, publish_values, request_publication
from tariffs.reference import load_reference, reference_values
from tests import build
from tests.cdcm import all_on_one_level, filled_workbook, input_rows, inputs_upload, sheets_of
from tests.workbooks import cdcm_rows, schedule_upload, values_upload

TARGET = ("General", "Target revenue less pass-through (£)", "Value")
RETURN = ("General", "Rate of return", "Value")


def url(name, *args):
    return reverse(f"admin:tariffs_valueset_{name}", args=args)


@pytest.fixture
def analyst(db, client):
    person = build.staff(Role.CHARGING, areas=[22])
    client.force_login(person)
    return person


@pytest.fixture
def draft(analyst):
    return draft_from_schedule(upload=schedule_upload(year=2022), author=analyst)


@pytest.fixture
def filled(draft, analyst):
    fill_draft(draft=draft, upload=inputs_upload(), author=analyst)
    return draft


def fill(client, draft, upload):
    return client.post(url("fill", draft.pk), {"upload": upload}, follow=True)


def submit(client, name, draft, **answers):
    seen = client.get(url(name, draft.pk)).context["form"].initial["seen"]
    return client.post(url(name, draft.pk), {"seen": seen, **answers}, follow=True)


def home_rebate():
    values = ValueSet.objects.current(22, 2022).values
    return rebate_tariff(values, DOMESTIC, Boundary.HV).average_rebate


def test_the_workbook_has_what_the_schedule_gives_and_the_earlier_figures(client, analyst):
    draft = draft_from_schedule(upload=schedule_upload(year=2023), author=analyst)
    sheets = sheets_of(client.get(url("inputs", draft.pk)).getvalue())
    general = {row[0]: row[1:] for row in sheets["General"]}
    assert len(sheets) == 10
    assert general["Input"] == ["Value", "Unit", "2022/23"]
    assert general["Network model peak (MW)"] == ["", "MW", 500]
    assert general["Days in the year"] == [366, "days", 365]
    assert general["Domestic pass-through (p/MPAN/day)"][0] == 9.65102955
    assert ["Metered", 520, 3438, 4826, "", 522, 3444, 4794] in sheets["Hours"]


def test_the_filled_workbook_reconciles_and_is_published_with_its_inputs(client, draft):
    blank = client.get(url("inputs", draft.pk)).getvalue()
    unfilled = fill(client, draft, SimpleUploadedFile("inputs.xlsx", blank))
    assertContains(unfilled, "No inputs are filled in")
    assertContains(fill(client, draft, filled_workbook(blank, {RETURN: 326})), "General, cell B6")

    page = fill(client, draft, filled_workbook(blank))
    assertContains(page, "All 224 rates reconcile")
    assertNotContains(page, "Worth knowing")
    submit(client, "publish", draft)
    assert home_rebate() == Decimal("42.44")

    correction = client.post(url("correct", draft.pk), follow=True).context["value_set"]
    again = SimpleUploadedFile("again.xlsx", client.get(url("inputs", correction.pk)).getvalue())
    assertContains(fill(client, correction, again), "All 224 rates reconcile")


def test_another_years_workbook_is_refused(client, analyst, draft):
    later = draft_from_schedule(upload=schedule_upload(year=2023), author=analyst)
    upload = filled_workbook(client.get(url("inputs", later.pk)).getvalue())
    assertContains(fill(client, draft, upload), "South Western (22), 2023/24. Use the one for")


def test_the_schedules_days_and_adders_win_and_the_draft_says_so(client, draft):
    days = ("General", "Days in the year", "Value")
    adder = ("General", "Domestic pass-through (p/MPAN/day)", "Value")
    changes = {days: "366", adder: "1.5", ("Hours", "Metered", "Red"): None}
    page = fill(client, draft, inputs_upload(changes))
    assertContains(page, "All 224 rates reconcile")
    assertContains(page, "your file has 366")
    assertContains(page, "your file has 1.5")
    assertNotContains(fill(client, draft, inputs_upload()), "your file has")


def test_a_wrong_input_is_traced_to_its_stage_and_cannot_be_hidden(client, analyst, draft):
    page = fill(client, draft, inputs_upload({RETURN: "0.0623"}))
    assertContains(page, "Stage 3: The network model")
    assert [str(each.key) for each in page.context["review"].changed_inputs] == [
        "General, Rate of return"
    ]
    assertNotContains(page, url("residual", draft.pk))
    assertContains(submit(client, "residual", draft), "only when the inputs reconcile")
    assertContains(submit(client, "publish", draft), "do not reconcile")


def test_the_residual_can_be_taken_as_the_difference_and_that_is_recorded(client, analyst, draft):
    page = fill(client, draft, inputs_upload({TARGET: "400000000"}))
    assertContains(page, "Stage 8: Revenue matching")
    assertContains(page, url("residual", draft.pk))

    page = submit(client, "residual", draft)
    assertContains(page, "All 224 rates reconcile")
    assertContains(page, "not the model&#x27;s own")
    assert Event.objects.get(action="values.residual_taken").actor == analyst
    submit(client, "publish", draft)
    # The difference is the true residual to half a hundredth of a penny a day.
    assert abs(home_rebate() - Decimal("42.44")) <= Decimal("0.04")
    assert ValueSet.objects.current(22, 2022).residual_is_difference
    assertNotContains(client.get(url("trace", draft.pk), {"rate": "fixed"}), "Revenue matching")


def test_taking_the_residual_warns_that_it_hides_volumes_in_the_wrong_band(client, draft):
    given = {tuple(row[:3]): row[3] for row in input_rows()}
    one, two = (("Volumes", f"Non-Domestic Aggregated Band {n}", "MPANs") for n in (1, 2))
    fill(client, draft, inputs_upload({one: given[two], two: given[one]}))
    assertContains(client.get(url("residual", draft.pk)), "volumes in the wrong band")
    page = submit(client, "residual", draft)
    assertContains(page, "All 224 rates reconcile")
    assertContains(page, "each band&#x27;s volumes")


def test_a_correction_of_levels_points_to_the_template(client, analyst):
    draft = draft_from_schedule(upload=schedule_upload(year=2023), author=analyst)
    fill(client, draft, values_upload())
    submit(client, "publish", draft)
    page = client.post(url("correct", draft.pk), follow=True)
    assertContains(page, "Download its template of levels")


def test_the_template_cannot_take_the_residual_and_says_that_nothing_confirms_it(
    client, analyst, draft
):
    rows = cdcm_rows()
    next(row for row in rows if row[1] == "Residual")[5] = "1"
    assertContains(fill(client, draft, values_upload(rows)), "nothing confirms how each rate")
    with pytest.raises(Refused, match="only when the inputs"):
        take_residual_as_difference(draft=draft, author=analyst)


def test_without_a_schedule_the_models_rates_are_not_said_to_reconcile(client, analyst):
    load_reference(22)
    page = fill(client, draft_from_earlier(area=22, year=2024, author=analyst), inputs_upload())
    assertNotContains(page, "rates reconcile")
    assertContains(page, "from the schedule for 2024/25 that the portal ships")


def test_large_movements_are_shown_above_the_button(client, analyst):
    load_reference(22)
    draft = draft_from_schedule(upload=schedule_upload(year=2023), author=analyst)
    assertContains(
        fill(client, draft, values_upload(all_on_one_level())), "All 224 rates reconcile"
    )

    for name, button in (("change", ">Publish</a>"), ("publish", ">Publish</button>")):
        above = client.get(url(name, draft.pk)).text.partition(button)
        assert above[1]
        assert "Domestic Aggregated, HV network boundary: from £42.44 to" in above[0]
        assert "HV Site Specific" not in above[0]
        assert "Against South Western 2023/24 (estimate)" in above[0]


def test_under_strict_controls_a_second_person_publishes(client, settings, analyst, filled):
    settings.STRICT_CONTROLS = True
    assertContains(client.get(url("publish", filled.pk)), "nobody can yet be your second person")
    colleague = build.staff(Role.CHARGING, areas=[22])
    with pytest.raises(NotRequested):
        publish_values(draft=filled, publisher=colleague)
    assertContains(submit(client, "publish", filled, reason=" "), "Say what you checked")

    page = submit(client, "publish", filled, reason="Checked <b>twice</b>.")
    assertContains(page, "someone else must take this one")
    assertNotContains(page, url("publish", filled.pk))
    with pytest.raises(NotASecondPerson):
        publish_values(draft=filled, publisher=analyst)
    build.work()
    assert [message.to for message in mail.outbox] == [[colleague.email]]

    client.force_login(colleague)
    assertContains(client.get(url("publish", filled.pk)), "Checked &lt;b&gt;twice&lt;/b&gt;.")
    submit(client, "publish", filled)
    published = ValueSet.objects.current(22, 2022)
    assert (published.requested_by, published.published_by) == (analyst, colleague)


def test_new_figures_need_a_new_request(settings, analyst, filled):
    settings.STRICT_CONTROLS = True
    colleague = build.staff(Role.CHARGING, areas=[22])
    request_publication(draft=filled, requester=analyst, reason="Checked.")
    fill_draft(draft=filled, upload=values_upload(), author=colleague)
    with pytest.raises(NotRequested):
        publish_values(draft=filled, publisher=colleague)


def test_a_reviewer_follows_a_published_rate_to_its_inputs_but_not_a_drafts(client, rf, filled):
    published = load_reference(22)
    reviewer = build.staff(Role.REVIEWER, areas=[22])
    client.force_login(reviewer)

    page = client.get(url("trace", published.pk), {"tariff": DOMESTIC, "rate": "fixed"})
    for figure in ("28.97", "13.86844966", "358,174,308", "0.0326", "246.0715"):
        assertContains(page, figure)
    assertContains(client.get(url("trace", published.pk), {"rate": "blue"}), "valid choice")
    assert client.get(url("trace", filled.pk)).status_code == 404

    def link_for(user):
        request = rf.get("/")
        request.user = user
        context = RequestContext(request, {"values": published})
        return Template("{% trace_link values 'Domestic Aggregated' %}").render(context)

    assert f"{url('trace', published.pk)}?tariff=Domestic+Aggregated" in link_for(reviewer)
    assert link_for(build.staff(Role.FINANCE, areas=[14])) == ""


def test_the_trail_ends_at_levels_that_were_entered_as_they_stand(client, analyst, draft):
    assertContains(client.get(url("trace", draft.pk)), "nothing to follow")
    typed = draft_values(values=replace(reference_values(22), year=2024), source="", author=None)
    page = client.get(url("trace", typed.pk))
    assertContains(page, "5.85055686")
    assertContains(page, "the trail ends here")
