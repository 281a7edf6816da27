"""Opening an upload's files, and recording how far a reader has got through them."""

import io
import shutil
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any

from django.db import OperationalError

from portal.tables.sources import Source
from rebates.uploads.models import Upload

SECONDS_BETWEEN_UPDATES = 1


@contextmanager
def sources_of(upload: Upload) -> Iterator[list[Source]]:
    """Copy the files to a local folder, since readers open each often and storage may be remote."""
    files, sources = upload.originals, []
    progress = _Progress(upload, total=sum(file.size for file in files))
    with tempfile.TemporaryDirectory() as folder:
        for file in files:
            path = Path(folder, str(file.pk))
            with file.content.open("rb") as original, path.open("wb") as copy:
                shutil.copyfileobj(original, copy)
            sources.append(Source(file.name, file.size, partial(_open, path, progress.advance)))
        yield sources


class _Progress:
    def __init__(self, upload: Upload, total: int) -> None:
        self.row = Upload.objects.filter(pk=upload.pk, step=upload.step)
        self.total, self.done, self.recorded_at = total, 0, time.monotonic()

    def advance(self, count: int) -> None:
        self.done += count
        if time.monotonic() - self.recorded_at >= SECONDS_BETWEEN_UPDATES:
            with suppress(OperationalError):  # A busy database is no reason to stop reading.
                self.row.update(percent_read=min(99, 100 * self.done // max(self.total, 1)))
            self.recorded_at = time.monotonic()


class _CountedFile(io.FileIO):
    def __init__(self, path: Path, on_read: Callable[[int], None]) -> None:
        super().__init__(path)
        self.on_read = on_read

    def readinto(self, buffer: Any) -> int:
        count = super().readinto(buffer)
        self.on_read(count)
        return count


def _open(path: Path, on_read: Callable[[int], None]) -> IO[bytes]:
    return io.BufferedReader(_CountedFile(path, on_read))
