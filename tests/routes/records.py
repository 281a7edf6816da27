from tests.routes.page import REVIEWER, admin, show

RECORDS = admin("claims_recordsneeded")

PAGES = [
    *show(REVIEWER, RECORDS + "changelist file"),
    *show(REVIEWER, RECORDS + "claim", ".submitted"),
]
