from tests.routes.page import FIGURES, NOBODY, REVIEWER, STAFF, admin, form, show

CLAIM = admin("claims_claim")
YEARS = admin("claims_claimyear")
NETWORK = admin("networks_network")

PAGES = [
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
]
