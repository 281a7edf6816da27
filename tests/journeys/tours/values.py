"""A draft in each state that its inputs can leave it in, and an estimated year's table."""

from django.test import Client, override_settings
from django.urls import reverse

from tariffs.drafting import draft_from_schedule
from tests.cdcm import all_on_one_level, inputs_upload
from tests.workbooks import schedule_upload, values_upload
from tests.world import AREA, YEAR

RETURN = ("General", "Rate of return", "Value")
TARGET = ("General", "Target revenue less pass-through (£)", "Value")


def drafts(gallery, world):
    client, author = world.client("charging"), world.people["charging"]

    def url(name, draft):
        return reverse(f"admin:tariffs_valueset_{name}", args=[draft.pk])

    draft = draft_from_schedule(upload=schedule_upload(year=YEAR), author=author)
    for changes in ({RETURN: "326", TARGET: "358"}, {RETURN: "0.04"}, {TARGET: "4e8"}, {}):
        gallery.visit(client, url("fill", draft), {"upload": inputs_upload(changes)})
    for rate in ("red", "fixed"):
        gallery.visit(client, f"{url('trace', draft)}?rate={rate}")

    later = draft_from_schedule(upload=schedule_upload(year=YEAR + 1), author=author)
    gallery.visit(client, url("fill", later), {"upload": values_upload(all_on_one_level())})
    later.refresh_from_db()
    with override_settings(STRICT_CONTROLS=True):
        gallery.visit(client, url("publish", later))
        gallery.visit(client, url("publish", later), {"seen": later.sha256, "reason": "Checked."})


def estimated_table(gallery, world):
    gallery.visit(Client(), reverse("public:table", args=[AREA, YEAR + 2]))


TOURS = [drafts, estimated_table]
