"""The forms for adding a network, each of which puts several questions on one page."""

from typing import Any

from django import forms

from portal.errors import Refused
from portal.scanning import scan
from portal.tables.problems import UnreadableFile
from portal.tables.sources import Source, too_large
from rebates.networks.lists import area_of_list
from rebates.uploads.services import MAX_LIST_BYTES
from rebates.web.common.upload_forms import ListForm
from rebates.web.operator.forms import networks

LATER = "later"


class EligibilityForm(networks.BoundaryForm, networks.ArrangementForm, networks.WiresForm):
    """What decides whether a network earns a rebate."""


class UndatedSiteForm(networks.CapacityForm, networks.SiteForm):
    """For a network that is not Fully Settled."""


class DatedSiteForm(networks.CapacityForm, networks.FullySettledForm, networks.SiteForm):
    """For a network that is Fully Settled."""


class FirstListForm(ListForm):
    """Gives the list's `files` and their licence `area`, or else that the list comes `later`."""

    def clean(self) -> dict[str, Any]:
        if LATER in self.data:
            self.errors.clear()
            return {LATER: True}
        [file] = super().clean()["files"]
        if self.errors:
            return {}
        field = "file" if self.cleaned_data.get("file") else "pasted"
        if file.size > MAX_LIST_BYTES:
            raise forms.ValidationError({field: too_large(MAX_LIST_BYTES)})
        try:
            scan(file)
            area = area_of_list(Source.from_bytes(file.name, file.read()))
        except UnreadableFile as unreadable:
            raise forms.ValidationError({field: unreadable.problems[0].message}) from unreadable
        except Refused as refusal:
            raise forms.ValidationError({field: str(refusal)}) from refusal
        file.seek(0)
        return {"files": [file], "area": area}
