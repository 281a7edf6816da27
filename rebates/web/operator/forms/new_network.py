"""The forms for adding a network, each of which puts several questions on one page."""

import re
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
from rebates.web.operator.forms.fields import Text, one_line

LATER = "later"
MAX_NAME_CHARACTERS = 160
# An address up to the first comma or line's end that follows a word, so "12, Quay Road" is whole.
FIRST_PART = re.compile(r".*?[^\W\d]{2}[^,\n]*", re.DOTALL)


class EligibilityForm(networks.BoundaryForm, networks.ArrangementForm, networks.WiresForm):
    """What decides whether a network earns a rebate."""


class NewSiteForm(networks.SiteForm):
    """Names the site by the start of its address, unless a program sends `name` by itself."""

    name = Text("Name of the site", max_length=MAX_NAME_CHARACTERS)
    name.widget = forms.HiddenInput()

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        address = self.fields["address"]
        address.label = "Name and address of the site, with postcode"
        address.help_text = "For example, Harbour Court, 2 Quay Road, Exampleton, EX2 2BB."

    def clean(self) -> dict[str, Any] | None:
        cleaned = super().clean()
        if (address := self.cleaned_data.get("address")) and not self.cleaned_data.get("name"):
            start = FIRST_PART.match(address)
            name = one_line(start[0] if start else address)
            self.cleaned_data["name"] = name[:MAX_NAME_CHARACTERS]
        return cleaned


class UndatedSiteForm(networks.CapacityForm, NewSiteForm):
    """Asks about a site that is not Fully Settled."""


class DatedSiteForm(networks.CapacityForm, networks.FullySettledForm, NewSiteForm):
    """Asks about a site, and since when it has been Fully Settled."""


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
