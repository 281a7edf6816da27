"""Files to be read, wherever they are kept, and what is inside an archive."""

import gzip
import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, Self, cast

from portal.files import safe_name
from portal.tables.problems import unreadable

MB = 1024 * 1024
MAX_BYTES = 500 * MB
MAX_UNPACKED_BYTES = 1000 * MB
MAX_MEMBERS = 5000
ZIP, GZIP = b"PK\x03\x04", b"\x1f\x8b"
WORKBOOK_PARTS = frozenset({"[Content_Types].xml", "mimetype", "META-INF/manifest.xml"})
# What the standard library raises for an archive that is cut short, corrupt or encrypted.
DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)
DAMAGED = "This file is damaged, cut short or protected by a password. Save a fresh copy of it."


@dataclass(frozen=True)
class Source:
    """A file that can be opened as often as a reader needs."""

    name: str
    size: int
    open: Callable[[], AbstractContextManager[IO[bytes]]]

    def __post_init__(self) -> None:
        if self.size > MAX_BYTES:
            raise unreadable(self.name, too_large(MAX_BYTES))

    @classmethod
    def from_bytes(cls, name: str, content: bytes) -> Self:
        return cls(name, len(content), partial(io.BytesIO, content))

    @classmethod
    def from_path(cls, path: str | Path) -> Self:
        path = Path(path)
        try:
            with path.open("rb") as file:
                if not file.seekable():  # A pipe can be read only once.
                    return cls.from_bytes(path.name, file.read(MAX_BYTES + 1))
            return cls(path.name, path.stat().st_size, lambda: path.open("rb"))
        except OSError as error:
            raise unreadable(str(path), f"This cannot be opened: {error.strerror}.") from error

    def start(self, length: int = 4096) -> bytes:
        with self.open() as file:
            return file.read(length)


def too_large(limit: int) -> str:
    return f"This holds more than the {limit // MB:,} MB that we can read. Split it into parts."


def unpack(source: Source) -> list[Source]:
    """Return the files in a zip, by name, or the one in a gzip. Any other is returned as it is.

    Nothing is written to disk, so a member's path can do no harm.
    """
    start = source.start(4)
    if start.startswith(GZIP):
        return [_gunzipped(source)]
    if start != ZIP:
        return [source]
    members = zip_members(source)
    if any(member.filename in WORKBOOK_PARTS for member in members):
        return [source]
    wanted = sorted(filter(_is_content, members), key=lambda member: member.filename)
    if not wanted:
        raise unreadable(
            source.name, "This zip has no files in it. Check that it is the right one."
        )
    if sum(member.file_size for member in wanted) > MAX_UNPACKED_BYTES:
        raise unreadable(source.name, too_large(MAX_UNPACKED_BYTES))
    return [
        Source(
            "/".join([source.name, *map(safe_name, PurePosixPath(member.filename).parts[-3:])]),
            member.file_size,
            partial(_open_member, source, member),
        )
        for member in wanted
    ]


def zip_members(source: Source) -> list[zipfile.ZipInfo]:
    with _open_zip(source) as archive:
        members = archive.infolist()
    if len(members) > MAX_MEMBERS:
        raise unreadable(
            source.name, f"This holds over {MAX_MEMBERS:,} files. Split it into parts."
        )
    return members


def _is_content(member: zipfile.ZipInfo) -> bool:
    """Say whether it is a person's file: not a folder, nor what macOS, Windows or Office adds."""
    path = PurePosixPath(member.filename)
    is_litter = path.name.startswith((".", "~$")) or path.name in ("Thumbs.db", "desktop.ini")
    return not (member.filename.endswith("/") or is_litter or "__MACOSX" in path.parts)


@contextmanager
def _open_zip(source: Source) -> Iterator[zipfile.ZipFile]:
    with source.open() as file:
        try:
            with zipfile.ZipFile(file) as archive:
                yield archive
        except (*DAMAGE, ValueError) as error:
            raise unreadable(source.name, DAMAGED) from error


@contextmanager
def _open_member(source: Source, member: zipfile.ZipInfo) -> Iterator[IO[bytes]]:
    with _open_zip(source) as archive, archive.open(member) as file:
        yield file


def _gunzipped(source: Source) -> Source:
    @contextmanager
    def opened() -> Iterator[IO[bytes]]:
        with source.open() as file:
            try:
                yield cast("IO[bytes]", gzip.GzipFile(fileobj=file))
            except DAMAGE as error:
                raise unreadable(source.name, DAMAGED) from error

    size = 0
    with opened() as file:  # The size that a gzip states cannot be trusted.
        while size <= MAX_BYTES and (chunk := file.read(MB)):
            size += len(chunk)
    return Source(source.name.removesuffix(".gz"), size, opened)
