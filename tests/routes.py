"""Every route in the URL map: who may open it, and with which of the world's records.

The table says what should be so. tests/security/ checks that it is, and that none is left out.
"""

import re
from dataclasses import dataclass, replace
from operator import attrgetter

from django.urls import URLResolver, get_resolver, reverse

from tests.world import AREA, ELSEWHERE, YEAR

NOBODY = frozenset()
OWNER, ADMINISTRATOR = frozenset({"owner"}), frozenset({"administrator"})
REVIEWER, CHARGING, FINANCE, AUDITOR = (
    ADMINISTRATOR | {role} for role in ("reviewer", "charging", "finance", "auditor")
)
STAFF = REVIEWER | CHARGING | FINANCE | AUDITOR
SIGNED_IN = OWNER | STAFF
ANYONE = SIGNED_IN | {"visitor"}
PAPERS, MONEY, VALUES = REVIEWER | AUDITOR, FINANCE | AUDITOR, CHARGING | AUDITOR
FIGURES, EDITORS = PAPERS | MONEY, REVIEWER | CHARGING


@dataclass(frozen=True)
class Page:
    """`who` may open it, and `changers` may change something with it.

    `status` is what a GET gives them. With `is_personal`, people change only what is their own.
    """

    route: str
    who: frozenset
    args: tuple = ()
    changers: frozenset = NOBODY
    status: int = 200
    query: str = ""
    is_personal: bool = False
    opened_by: str = ""
    url: str = ""

    @property
    def is_api(self):
        return self.route.startswith("api:")

    @property
    def is_about_a_record(self):
        return any(isinstance(arg, str) and arg.startswith(".") for arg in self.args)

    @property
    def opener(self):
        """The rightful person who has most to do here. An administrator is the last resort."""
        order = ["visitor", "owner", "reviewer", "finance", "charging", "auditor", "administrator"]
        return self.opened_by or min(self.changers or self.who, key=order.index)

    @property
    def neighbours(self):
        """Those who get this page too, but with their own data in it."""
        if self.is_about_a_record:
            return NOBODY
        twins = {"rival": self.who & OWNER, "outsider": self.who & STAFF - ADMINISTRATOR}
        return frozenset(twin for twin, is_let_in in twins.items() if is_let_in)

    @property
    def strangers(self):
        """At a record's page, a wrong role is tried by someone who has the right one elsewhere."""
        others = (ANYONE | {"rival", "outsider"}) - self.who - self.neighbours
        roles = STAFF - ADMINISTRATOR if self.is_about_a_record else NOBODY
        return frozenset(name + ELSEWHERE * (name in roles) for name in others)


def show(who, names, *args, **details):
    """In `names`, "claims:tasks check" and "admin:claims_claim_ query reject" share a prefix.

    An argument such as ".claim" stands for the id of that record in the world.
    """
    prefix, names = re.fullmatch(r"(\w+:(?:\w+_(?= ))?|)(.*)", names).groups()
    return [Page(prefix + name, who, args, **details) for name in names.split()]


def form(who, names, *args, **details):
    return show(who, names, *args, changers=who, **details)


def admin(model):
    return f"admin:{model}_ "


ACCOUNTS = [
    *form(ANYONE, "account_login account_signup account_reset_password", is_personal=True),
    *show(ANYONE, "account_inactive account_email_verification_sent account_reset_password_done"),
    *show(ANYONE, "account_reset_password_from_key_done"),
    *show(ANYONE, "account_confirm_email", "a-wrong-key"),
    *show(ANYONE, "account_reset_password_from_key", "1", "a-wrong-key"),
    *show(ANYONE, "account_confirm_login_code mfa_authenticate", status=302),
    *form(SIGNED_IN, "account_logout account_reauthenticate account_email", is_personal=True),
    *form(SIGNED_IN, "account_change_password mfa_activate_totp api_tokens", is_personal=True),
    *show(SIGNED_IN, "mfa_index"),
    *show(SIGNED_IN, "account_set_password mfa_reauthenticate", status=302),
    *form(SIGNED_IN, "mfa_generate_recovery_codes", is_personal=True),
    *show(NOBODY, "account_request_reauthentication_code account_confirm_reauthentication_code"),
    # These need a second factor, which nobody in the world has.
    *show(NOBODY, "mfa_deactivate_totp mfa_view_recovery_codes mfa_download_recovery_codes"),
    *form(OWNER, "api_token_revoke", ".token", status=405),
    *show(NOBODY, "demo_mailbox"),
]
PUBLIC = [
    *show(ANYONE, "home brand_css api_schema api_reference"),
    *show(ANYONE, "home", opened_by="owner"),
    *show(ANYONE, "public:tables scheme help"),
    *show(ANYONE, "public:table table_spreadsheet", AREA, YEAR),
    *form(ANYONE, "public:estimate"),
    *form(ANYONE, "public:estimate_step", "meter"),
    *show(ANYONE, "public:estimate_result", status=302),
    # The link is the secret, and only the invited address can use it.
    *show(ANYONE, "operators:accept", lambda world: world.invitation_token),
]
SITE = [
    *show(OWNER, "operators:list", status=302),
    *form(OWNER, "operators:register", is_personal=True),
    *show(OWNER, "operators:detail", ".operator"),
    *form(OWNER, "operators:change bank invite", ".operator"),
    *form(OWNER, "operators:cancel_invitation", ".invitation", status=405),
    *form(OWNER, "operators:remove_colleague", ".membership"),
    *show(OWNER, "networks:start", status=302),
    *form(OWNER, "networks:ask", "site"),
    *show(OWNER, "networks:detail", ".network"),
    *show(OWNER, "networks:detail", ".ehv_network"),
    *form(OWNER, "networks:change", ".draft.network", "site"),
    *form(OWNER, "networks:end evidence", ".network"),
    *form(OWNER, "networks:remove", ".draft.network"),
    *form(OWNER, "networks:claim", ".rejected.network", status=405),
    *show(OWNER | PAPERS, "networks:evidence_file", ".evidence"),
    *form(OWNER, "networks:remove_evidence", ".draft_evidence", status=405),
    *(
        page
        for claim in (".claim", ".submitted", ".queried", ".rejected")
        for page in show(OWNER, "claims:detail", claim)
    ),
    *show(OWNER, "claims:tasks", ".draft"),
    *form(OWNER, "claims:declare check", ".draft"),
    *form(OWNER, "claims:check", ".queried"),
    *show(OWNER, "claims:submitted", ".submitted"),
    *form(OWNER, "claims:messages withdraw", ".submitted"),
    *show(OWNER | PAPERS, "claims:attachment", ".message"),
    *form(OWNER, "claims:confirm", ".unconfirmed_year"),
    *form(OWNER, "claims:confirm_several"),
    *form(OWNER, "uploads:mpans add_row usage", ".network"),
    *show(OWNER, "uploads:download_list", ".network", "csv"),
    *show(OWNER, "uploads:download_list", ".network", "xlsx"),
    *form(OWNER, "uploads:change_row remove_row", ".network", ".row"),
    *form(OWNER, "uploads:detail", ".open_upload"),
    *show(NOBODY, "uploads:detail", ".staff_upload"),
    *show(OWNER, "uploads:file", ".upload", ".upload_file"),
    *show(OWNER | PAPERS, "metering:coverage files", ".network"),
    *show(OWNER | PAPERS, "metering:download", ".network", ".usage_file"),
    *show(PAPERS, "metering:download", ".network", ".staff_usage_file"),
    *form(OWNER | REVIEWER, "metering:withdraw", ".network", ".usage_file"),
    *form(REVIEWER, "metering:withdraw", ".network", ".staff_usage_file"),
    *show(OWNER, "payments:list", ".operator"),
    *show(OWNER, "payments:detail remittance", ".payment"),
    *show(OWNER, "payments:detail", ".returned_payment"),
    *show(OWNER | FIGURES, "statements:working calculation_spreadsheet", ".statement.calculation"),
    *show(OWNER | FIGURES, "statements:pdf spreadsheet", ".statement"),
    *show(AUDITOR, "statements:record", ".claim"),
]
CLAIM, YEARS, NETWORK = admin("claims_claim"), admin("claims_claimyear"), admin("networks_network")
UPLOAD, VALUE_SET = admin("uploads_upload"), admin("tariffs_valueset")
RUN, PAYMENT = admin("payments_paymentrun"), admin("payments_payment")
LEDGER, OTHER = admin("payments_ledgerentry"), admin("alternatives_worksheet")
READERS = EDITORS | AUDITOR
ADMIN = [
    *show(STAFF, "admin:index jsi18n"),
    *show(STAFF, "admin:login logout password_change", status=302),
    *show(STAFF, "admin:app_list", "claims", status=302),
    *show(AUDITOR, admin("portal_event") + "changelist"),
    *show(AUDITOR, admin("portal_event") + "change", ".event"),
    *show(ADMINISTRATOR, "admin:portal_job_changelist portal_user_changelist"),
    *form(ADMINISTRATOR, "admin:portal_job_retry_all portal_user_invite"),
    *form(ADMINISTRATOR, "admin:portal_job_change", ".job"),
    *form(ADMINISTRATOR, "admin:portal_user_change portal_user_reset", ".reviewer"),
    *show(VALUES, VALUE_SET + "changelist"),
    *form(CHARGING, VALUE_SET + "upload start"),
    *show(VALUES, VALUE_SET + "change template", ".values"),
    *show(VALUES, VALUE_SET + "change", ".draft_values"),
    *show(VALUES, VALUE_SET + "file", ".draft_values", ".draft_values.schedule"),
    *form(CHARGING, VALUE_SET + "fill publish discard", ".draft_values"),
    *form(CHARGING, VALUE_SET + "correct", ".values", status=405),
    *show(FIGURES, "admin:operators_operator_changelist"),
    *show(FIGURES, "admin:operators_operator_change", ".operator"),
    *show(STAFF, NETWORK + "changelist"),
    *show(STAFF, NETWORK + "change history", ".network"),
    *form(REVIEWER, NETWORK + "nation end transfer", ".network"),
    *show(FIGURES, CLAIM + "changelist"),
    *show(FIGURES, CLAIM + "change history", ".claim"),
    *show(FIGURES, CLAIM + "change", ".submitted", changers=REVIEWER),
    *show(NOBODY, CLAIM + "change", ".draft"),
    *show(FIGURES, CLAIM + "check", ".claim", "extract"),
    *form(REVIEWER, CLAIM + "frequency", ".claim"),
    *form(REVIEWER, CLAIM + "approve query reject message", ".submitted", status=302),
    *form(REVIEWER, CLAIM + "set_aside assign", ".submitted", status=302),
    *show(REVIEWER, YEARS + "changelist unconfirmed"),
    *form(REVIEWER, YEARS + "approve", status=302),
    *form(REVIEWER, YEARS + "run", is_personal=True),
    *form(REVIEWER, YEARS + "change", ".year"),
    *show(MONEY, "admin:operators_bankaccount_changelist"),
    *show(MONEY, "admin:operators_bankaccount_change", ".account", changers=FINANCE),
    *show(MONEY, LEDGER + "changelist report"),
    *(page for e in ("csv", "xlsx", "pdf") for page in show(MONEY, LEDGER + "report_file", e)),
    *show(MONEY, LEDGER + "change", ".entry", status=302),
    *show(MONEY, PAYMENT + "changelist"),
    *show(MONEY, PAYMENT + "change remittance", ".payment"),
    *show(MONEY, PAYMENT + "change", ".returned_payment"),
    *form(FINANCE, PAYMENT + "return", ".payment"),
    *show(MONEY, RUN + "changelist due"),
    *form(FINANCE, RUN + "prepare"),
    *show(MONEY, RUN + "change csv", ".run"),
    *show(MONEY, RUN + "change", ".prepared_run"),
    *show(FINANCE, RUN + "bacs", ".run"),
    *form(FINANCE, RUN + "authorise cancel sent paid reject", ".prepared_run"),
    *show(PAPERS, UPLOAD + "changelist"),
    *form(REVIEWER, UPLOAD + "new", query="?kind=extract", is_personal=True),
    *show(PAPERS, UPLOAD + "change", ".open_upload"),
    *show(PAPERS, UPLOAD + "change", ".staff_upload"),
    *show(PAPERS, UPLOAD + "file", ".upload", ".upload_file"),
    *show(PAPERS, UPLOAD + "list differences", ".network"),
    *show(PAPERS, UPLOAD + "download_list", ".network", "csv"),
    *show(READERS, OTHER + "changelist cost solution_b embedded"),
    *show(READERS, OTHER + "unit_adder edcm_residual", changers=EDITORS, is_personal=True),
    *show(READERS, OTHER + "schedules", changers=EDITORS),
    *show(READERS, OTHER + "network storage", ".ehv_network"),
    *show(READERS, OTHER + "elections ldno_value", ".election.network"),
    *show(READERS, OTHER + "metering", ".metered_network", changers=EDITORS),
    *show(READERS, OTHER + "ehv_shares ldno_portfolio", ".ehv_network", changers=EDITORS),
    *show(READERS, OTHER + "ehv_shares", ".ehv_network", query="?download", changers=EDITORS),
    *form(EDITORS, OTHER + "add_facility elect", ".ehv_network"),
    *show(READERS, OTHER + "certificate", ".facility"),
    *form(EDITORS, OTHER + "certify remove_facility", ".facility"),
    *form(EDITORS, OTHER + "end_election remove_election", ".election"),
]


def resource(staff, name, record, *, reads="", writes="", **details):
    """Anyone with a token gets the list, which has in it only what they may read."""
    who, named = OWNER | staff, lambda ends: "api:" + " ".join(f"{name}-{e}" for e in ends.split())
    return [
        *show(who, named("list"), changers=OWNER, **details),
        *show(who, named(f"detail {reads}"), record, changers=OWNER),
        *(form(OWNER, named(writes), record, status=405) if writes else []),
    ]


API = [
    *show(ANYONE, "api:index rebate-tables"),
    *show(ANYONE, "api:rebate-table", AREA, YEAR),
    *form(ANYONE, "api:estimate", status=405),
    *resource(FIGURES, "operator", ".operator", writes="bank-account", is_personal=True),
    *resource(STAFF, "network", ".draft.network", writes="end"),
    *resource(STAFF, "mpan", ".row"),
    *resource(PAPERS, "upload", ".open_upload", writes="answer confirm discard"),
    *show(PAPERS, "api:upload-detail", ".staff_upload"),
    *resource(PAPERS, "evidence", ".draft_evidence", reads="file"),
    *resource(FIGURES, "claim", ".queried", writes="submit withdraw"),
    *resource(PAPERS, "message", ".message", reads="attachment"),
    *resource(FIGURES, "year", ".unconfirmed_year", writes="confirm"),
    *resource(FIGURES, "calculation", ".statement.calculation", reads="lines working"),
    *resource(FIGURES, "statement", ".statement", reads="pdf spreadsheet"),
    *resource(MONEY, "payment", ".payment", reads="remittance"),
    *show(MONEY, "api:report-annual report-annual-file", query=f"?year={YEAR}"),
]
PAGES = [*ACCOUNTS, *PUBLIC, *SITE, *ADMIN, *API]


def routes_in(patterns=None, namespace=""):
    """Each route's full name, and its pattern."""
    for pattern in get_resolver().url_patterns if patterns is None else patterns:
        if isinstance(pattern, URLResolver):
            inner = f"{pattern.namespace}:" if pattern.namespace else ""
            yield from routes_in(pattern.url_patterns, namespace + inner)
        else:
            yield namespace + (pattern.name or str(pattern.pattern)), pattern


def pages_of(world):
    """Every page, with its `url` filled in."""

    def filled(arg):
        if callable(arg):
            return arg(world)
        return attrgetter(f"{arg[1:]}.pk")(world) if str(arg).startswith(".") else arg

    return [
        replace(page, url=reverse(page.route, args=[*map(filled, page.args)]) + page.query)
        for page in PAGES
    ]
