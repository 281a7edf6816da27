"""What each kind of upload holds: how it is read, previewed and saved."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

from portal.models import User
from portal.tables.sources import Source, unpack
from rebates.uploads.kinds import kind_of, refuse_usage
from rebates.uploads.list_contents import ExtractContents, ListContents
from rebates.uploads.models import Upload
from rebates.uploads.previews import Preview, distinct_views
from rebates.uploads.usage_contents import UsageContents


class Contents(Protocol):
    """An upload's files, read. Making one raises `NeedsAnswers` or another `Refused`."""

    def __init__(self, upload: Upload, sources: Sequence[Source]) -> None: ...
    def preview(self) -> Preview: ...
    def save(self, user: User) -> None: ...


class RecordsContents:
    """Any mix of the DNO's registration extracts, billing extracts and readings."""

    def __init__(self, upload: Upload, sources: Sequence[Source]) -> None:
        members = (member for source in sources for member in unpack(source))
        extracts = [member for member in members if kind_of(member) is Upload.Kind.LIST]
        self.extracts = {file.name: ExtractContents(upload, [file]) for file in extracts}
        self.usage = UsageContents(upload, sources, passing_over=self.extracts.keys())

    def preview(self) -> Preview:
        previews = [_titled(extract.preview(), name) for name, extract in self.extracts.items()]
        previews.append(self.usage.preview())
        return Preview(
            warnings=tuple(warning for each in previews for warning in each.warnings),
            sections=tuple(section for each in previews for section in each.sections),
            views=distinct_views(view for each in previews for view in each.views),
        )

    def save(self, user: User) -> None:
        # Extracts go first, as they say which MPANs' readings are export.
        for extract in self.extracts.values():
            extract.save(user)
        self.usage.save(user)


CONTENTS: dict[str, type[Contents]] = {
    Upload.Kind.LIST: ListContents,
    Upload.Kind.EXTRACT: ExtractContents,
    Upload.Kind.USAGE: UsageContents,
    Upload.Kind.BILLING: UsageContents,
    Upload.Kind.RECORDS: RecordsContents,
}


def read_contents(upload: Upload, sources: Sequence[Source]) -> Contents:
    """Read an upload as its kind. Raises `NeedsAnswers`, `WrongKind` or another `Refused`."""
    if upload.kind in Upload.LISTS:
        refuse_usage(sources[0], expected=Upload.Kind(upload.kind))
    return CONTENTS[upload.kind](upload, sources)


def _titled(preview: Preview, name: str) -> Preview:
    sections = (replace(s, title=f"{name}: {s.title.lower()}") for s in preview.sections)
    return replace(preview, sections=tuple(sections))
