from tests.routes.page import ANYONE, SIGNED_IN, form, show

PAGES = [
    *show(ANYONE, "privacy accessibility cookies terms complaints credits"),
    *show(SIGNED_IN, "your_data download_data"),
    *form(SIGNED_IN, "close_account", is_personal=True),
]
