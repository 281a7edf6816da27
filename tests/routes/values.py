from dataclasses import replace

from tariffs.publishing import draft_values, request_publication
from tariffs.reference import reference_values
from tests.routes.page import ANYONE, CHARGING, EDITORS, READERS, STAFF, VALUES, admin, form, show
from tests.world import AREA, YEAR

VALUE_SET = admin("tariffs_valueset")
OTHER = admin("alternatives_worksheet")

PAGES = [
    *show(ANYONE, "public:table table_spreadsheet", AREA, YEAR),
    *show(VALUES, VALUE_SET + "changelist"),
    *form(CHARGING, VALUE_SET + "upload start"),
    *show(VALUES, VALUE_SET + "change template inputs", ".values"),
    *show(VALUES, VALUE_SET + "change", ".draft_values"),
    *show(STAFF, VALUE_SET + "trace", ".values"),
    *show(VALUES, VALUE_SET + "file", ".draft_values", ".draft_values.schedule"),
    *form(CHARGING, VALUE_SET + "fill publish residual discard", ".draft_values"),
    *form(CHARGING, VALUE_SET + "publish", ".requested_values"),
    *form(CHARGING, VALUE_SET + "correct", ".values", status=405),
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


def add_records(world):
    """Another year's values, which wait for a second person."""
    author, values = world.people["charging"], replace(reference_values(AREA), year=YEAR + 2)
    world.requested_values = draft_values(values=values, source="A model", author=author)
    request_publication(draft=world.requested_values, requester=author, reason=world.dress("Why"))
