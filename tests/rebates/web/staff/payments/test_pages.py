import pytest
from django.urls import reverse

from portal.models import Event, Role
from rebates.payments import settlement
from rebates.payments.balances import Balance
from rebates.payments.models import LedgerEntry, Payment, PaymentRun
from rebates.web.staff.payments.home import chart
from tests import build, pay

pytestmark = pytest.mark.usefixtures("db", "quick_remittances")


def run_url(name, *args):
    return reverse(f"admin:payments_paymentrun_{name}", args=args)


def day(field, number=21):
    return {f"{field}_day": number, f"{field}_month": 12, f"{field}_year": 2026}


def test_whoever_verifies_an_account_is_told_of_a_managing_agent(client, finance):
    operator = build.network().operator
    verify = reverse("admin:operators_bankaccount_change", args=[operator.bank_account.pk])
    build.submitted_claim(run_by=operator)
    client.force_login(finance)
    assert "not with its agent" not in client.get(verify).text
    operator.memberships.create(user=build.user(), role="agent")
    assert "not with its agent" in client.get(verify).text


def test_finance_takes_a_run_from_preparation_to_a_return(client, finance):
    account = build.approved_claim().network.operator.bank_account
    client.force_login(finance)
    assert "Held: bank details not verified" in client.get(run_url("due")).text
    verify = reverse("admin:operators_bankaccount_change", args=[account.pk])
    assert "00000011" in client.get(verify).text
    client.post(verify, {"how": "Rang the switchboard"})
    assert "00000011" not in client.get(verify).text

    refused = client.post(run_url("prepare"), {"areas": 22, **day("processing_date", 25)})
    assert "bank holiday" in refused.context["form"].errors["processing_date"][0]
    client.post(run_url("prepare"), {"areas": 22, **day("processing_date")})
    run = PaymentRun.objects.get()
    assert "someone else in finance" in client.post(run_url("authorise", run.pk)).text

    client.force_login(build.staff(Role.FINANCE))
    client.post(run_url("authorise", run.pk))
    assert client.get(run_url("bacs", run.pk)).getvalue().startswith(b"VOL1")
    assert b"42.44" in client.get(run_url("csv", run.pk)).getvalue()
    client.post(run_url("sent", run.pk))
    client.post(run_url("paid", run.pk), day("paid_date"))
    assert pay.balance().paid == build.HOME_REBATE

    payment = Payment.objects.get()
    found = client.get(reverse("admin:payments_payment_changelist"), {"q": payment.reference})
    assert list(found.context["cl"].result_list) == [payment]
    client.post(reverse("admin:payments_payment_return", args=[payment.pk]), {"reason": "Closed"})
    assert pay.balance().due == build.HOME_REBATE
    assert "was returned" in client.get(pay.prepared_run().get_absolute_url()).text


def test_opening_a_steps_page_changes_nothing(client, finance):
    pay.payable_claim()
    run = pay.prepared_run()
    client.force_login(finance)
    events = Event.objects.count()

    for step in ("authorise", "cancel", "sent", "paid", "reject"):
        assert client.get(run_url(step, run.pk), follow=True).status_code == 200

    assert (PaymentRun.objects.get().status, Event.objects.count()) == ("prepared", events)


def test_a_run_warns_of_what_changed_after_it_was_authorised(client, finance):
    claim = pay.payable_claim(homes=2)
    run = pay.authorised_run()
    pay.correct(claim, homes=1)
    claim.network.operator.bank_accounts.update(replaced_at=run.prepared_at)
    client.force_login(finance)

    page = client.get(run.get_absolute_url()).text

    assert "has been lowered" in page
    assert "changed after this run was prepared" in page


@pytest.fixture
def pages(db):
    """The addresses of a sent run in area 22: those for reading, and those for Finance alone."""
    pay.payable_claim(run_by=build.operator(name="Harbour Estates Ltd"))
    run = pay.sent_run()
    payment = run.payments.get()
    reading = [
        run_url("change", run.pk),
        run_url("csv", run.pk),
        reverse("admin:payments_payment_change", args=[payment.pk]),
        reverse("admin:payments_payment_remittance", args=[payment.pk]),
        reverse("admin:payments_ledgerentry_change", args=[LedgerEntry.objects.get().pk]),
        reverse("admin:operators_bankaccount_change", args=[payment.account_id]),
    ]
    steps = ("bacs", "authorise", "cancel", "sent", "paid", "reject")
    acting = [run_url(step, run.pk) for step in steps]
    return reading, [*acting, reverse("admin:payments_payment_return", args=[payment.pk])]


def statuses(client, user, urls):
    client.force_login(user)
    return {client.get(url, follow=True).status_code for url in urls}


def test_who_may_open_each_admin_page(client, pages, reviewer):
    reading, acting = pages
    auditor, elsewhere = build.staff(Role.AUDITOR), build.staff(Role.FINANCE, areas=[18])
    both = build.staff(Role.AUDITOR, areas=[22])
    both.grants.create(role=Role.FINANCE, area=18)

    assert statuses(client, auditor, reading) == {200}
    assert statuses(client, auditor, [*acting, run_url("prepare")]) == {403}
    assert statuses(client, both, acting) == {403}
    assert statuses(client, elsewhere, reading + acting) == {404}
    assert statuses(client, reviewer, reading + acting) == {403}


def test_an_auditor_neither_sees_nor_verifies_full_bank_details(client):
    operator = build.network().operator
    url = reverse("admin:operators_bankaccount_change", args=[operator.bank_account.pk])
    client.force_login(build.staff(Role.AUDITOR))

    assert "00000011" not in client.get(url).text
    assert client.post(url, {"how": "Looked"}).status_code == 403


@pytest.mark.parametrize(
    "name",
    [
        "index",
        "payments_paymentrun_changelist",
        "payments_paymentrun_due",
        "payments_payment_changelist",
        "payments_ledgerentry_changelist",
        "payments_ledgerentry_report",
        "operators_bankaccount_changelist",
    ],
)
def test_lists_show_only_the_persons_areas(client, name):
    pay.payable_claim()
    pay.paid_run()
    build.approved_claim()

    def shows_area_22(area):
        client.force_login(build.staff(Role.FINANCE, areas=[area]))
        page = client.get(reverse(f"admin:{name}")).text
        return "£42.44" in page or "Example Estates" in page

    assert (shows_area_22(22), shows_area_22(18)) == (True, False)


def test_the_report_downloads_follow_the_choices(client):
    pay.payable_claim()
    client.force_login(build.staff(Role.FINANCE, areas=[22, 12]))
    url = reverse("admin:payments_ledgerentry_report_file", args=["csv"])

    assert b"42.44" in client.get(url, {"year": 2022}).getvalue()
    assert b"42.44" not in client.get(url, {"year": 2022, "area": 12}).getvalue()
    for wrong in ({"area": 18}, {"year": "soon"}, {"basis": "guess"}):
        assert client.get(url, wrong).status_code == 404


def test_the_charts_bars_share_one_scale():
    groups = {1: Balance(approved=200, paid=50), 2: Balance(approved=60, paid=100)}

    bars = chart("Rebates", groups, str).bars

    assert [(bar.paid_width, bar.due_width) for bar in bars] == [
        ("25.00%", "75.00%"),
        ("50.00%", "0.00%"),
    ]


def test_an_operator_sees_a_payment_once_it_is_sent_and_nobody_else_does(client):
    claim = pay.payable_claim(homes=2)
    run = pay.authorised_run()
    payment = run.payments.get()
    listing = reverse("payments:list", args=[payment.operator_id])
    urls = [reverse(f"payments:{name}", args=[payment.pk]) for name in ("detail", "remittance")]

    assert statuses(client, build.owner(claim), urls) == {404}
    assert payment.reference not in client.get(listing).text
    settlement.mark_sent(run=run, user=run.prepared_by)
    assert statuses(client, build.owner(claim), urls) == {200}
    assert payment.reference in client.get(listing).text
    assert statuses(client, build.owner(build.operator()), [listing, *urls]) == {404}


def test_an_operator_is_told_what_it_owes_back(client):
    claim = pay.payable_claim(homes=2)
    pay.paid_run()
    pay.correct(claim, homes=1)
    client.force_login(build.owner(claim))

    page = client.get(reverse("payments:list", args=[claim.network.operator_id])).text

    assert "we will take £42.44 off your later payments" in page
