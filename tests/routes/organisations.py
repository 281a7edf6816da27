from tests.routes.page import ANYONE, FIGURES, OWNER, form, show

PAGES = [
    # The link is the secret, and only the invited address can use it.
    *show(ANYONE, "operators:accept", lambda world: world.invitation_token),
    *show(OWNER, "operators:list", status=302),
    *form(OWNER, "operators:register", is_personal=True),
    *show(OWNER, "operators:detail", ".operator"),
    *form(OWNER, "operators:change bank invite", ".operator"),
    *form(OWNER, "operators:cancel_invitation", ".invitation", status=405),
    *form(OWNER, "operators:remove_colleague change_access", ".membership"),
    *form(OWNER, "claims:confirm", ".unconfirmed_year"),
    *form(OWNER, "claims:confirm_several"),
    *form(OWNER, "uploads:mpans add_row usage", ".network"),
    *show(OWNER, "uploads:download_list", ".network", "csv"),
    *show(OWNER, "uploads:download_list", ".network", "xlsx"),
    *form(OWNER, "uploads:change_row remove_row", ".network", ".row"),
    *show(FIGURES, "admin:operators_operator_changelist"),
    *show(FIGURES, "admin:operators_operator_change", ".operator"),
]
