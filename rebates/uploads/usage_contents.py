"""How an upload of half-hourly readings or bills is read, previewed and saved."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence

from django.utils import timezone

from portal.errors import Refused
from portal.formatting import counted
from portal.models import StoredFile, User
from portal.tables.problems import Problem, UnreadableFile, grouped, problems_in
from portal.tables.sources import Source
from rebates.metering import readers
from rebates.metering.parsed_file import MeterData, name_mpans
from rebates.metering.saving import save_usage, screen_all
from rebates.networks.models import Network
from rebates.networks.supplies import listed_supplies
from rebates.networks.window import current_window
from rebates.uploads.average_day import average_day
from rebates.uploads.kinds import refuse_lists
from rebates.uploads.models import Upload
from rebates.uploads.previews import Preview, Section, distinct_views, sample_of
from tariffs.method.periods import Period
from tariffs.method.supplies import Supply

MAX_FILES_SHOWN = 50


class UsageContents:
    """Readings and bills, which share a reader. Files named in `passing_over` are left unread."""

    def __init__(
        self, upload: Upload, sources: Sequence[Source], passing_over: Collection[str] = ()
    ) -> None:
        self.network, self.from_dno = upload.network, upload.from_dno
        try:
            contents = readers.read_each(sources, upload.known_answers, passing_over)
        except Refused:
            if upload.kind != Upload.Kind.RECORDS:
                refuse_lists(sources, expected=Upload.Kind(upload.kind))
            raise
        self.files: list[tuple[StoredFile, list[MeterData]]] = []
        problems: list[Problem] = []
        for file, parts in zip(upload.originals, contents, strict=True):
            try:
                if parts:
                    kept = screen_all(parts, user=upload.uploaded_by, network=self.network)
                    self.files.append((file, kept))
            except Refused as refusal:
                problems += problems_in(refusal)
        if problems:
            raise UnreadableFile(problems)

    def preview(self) -> Preview:
        parts = [part for _, own in self.files for part in own]
        sections = [
            Section(part.name, tuple(part.facts()), (sample_of(part.table()),), average_day(part))
            for part in parts[:MAX_FILES_SHOWN]
        ]
        if others := parts[MAX_FILES_SHOWN:]:
            mpans = counted(len({mpan for part in others for mpan in part.mpans}), "MPAN")
            sections.append(Section(counted(len(others), "more file"), (("Meters", mpans),)))
        warnings = [Problem(note, p.name) for p in parts for note in (*p.overruled, *p.warnings)]
        if self.network and not self.from_dno:
            warnings[:0] = outside_claim(parts, listed_supplies(self.network), _days(self.network))
        return Preview(
            warnings=grouped(warnings),
            sections=tuple(sections),
            views=distinct_views(part.view for part in parts),
        )

    def save(self, user: User) -> None:
        for file, parts in self.files:
            save_usage(file=file, contents=parts, user=user, network=self.network)


def outside_claim(
    contents: Sequence[MeterData], supplies: Sequence[Supply], days: Period | None
) -> Iterator[Problem]:
    """Warn of each file in which a listed MPAN has nothing on any day that can be claimed."""
    claimed: dict[str, list[Period]] = defaultdict(list)
    for supply in supplies:
        claimed[supply.mpan] += filter(None, [days and supply.period.overlap(days)])
    for data in contents:
        covered = [(s.mpan, s.period(data.zone)) for s in data.series]
        covered += [(bill.mpan, bill.period) for bill in data.bills]
        useful = {m for m, period in covered if any(map(period.overlap, claimed.get(m, ())))}
        if outside := (data.mpans & claimed.keys()) - useful:
            yield Problem(
                f"Everything here for MPAN {name_mpans(outside)} is outside the days that can be "
                f"claimed, so it will change no rebate. It covers {data.only(outside).period}. "
                "Check that it is the right file, and the dates on the MPAN list.",
                data.name,
            )


def _days(network: Network) -> Period | None:
    """Return the days that the network's claim covers, or would cover if it were sent today."""
    return current_window(network, timezone.localdate()).period
