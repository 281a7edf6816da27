"""Text files, in any usual encoding and with any usual separator, a line at a time."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice, repeat

from portal.tables.problems import unreadable
from portal.tables.sources import MB, Source

SEPARATORS = "\t;|,"
LONGEST_LINE = 100_000
SHORT_BLOCK = 10_000
SAMPLED_LINES = 200
TAIL_BYTES = 4096
MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
# Null bytes, DOS's end of file, and the marks left inside files that were joined or pasted.
INVISIBLE = re.compile("[\0\x1a\ufeff\u200b\u200e\u200f]")
CONTROL = re.compile("[\x01-\x08\x0e-\x19]")
MARKUP = ("<!", "<?", "<html", "<head", "<body", "<meta", "<style", "<div", "<table")
OTHER_FORMATS = ("%pdf", "{\\rtf", *MARKUP)
JSON = re.compile(r'(\[\s*)?\{\s*"')
SEPARATOR_LINE = re.compile(r'"?sep=(.)"?[,;\t]*\s*', re.IGNORECASE)
QUOTED = re.compile(r'"[^"]*"')
QUOTED_CELL = re.compile(r'(?<![^\t;|,\n])"[^"]*"(?![^\t;|,\n])')  # It may run over lines.
DECIMAL_COMMA = re.compile(r"(?<=[\t;|]) *-?[0-9. ]+,[0-9]+ *(?=[\t;|]|$)")
SAVE_AS_TABLE = "Save it as a CSV file or an Excel workbook (XLSX)."
NOT_A_TABLE = f"This is not a table that we can read. {SAVE_AS_TABLE}"


def _as_cp1252(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeDecodeError)
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error("cp1252-fallback", _as_cp1252)


def text_lines(source: Source) -> Iterator[str]:
    """Yield every line, blank ones too, each ending in a plain newline unless the file does not."""
    return chain.from_iterable(_blocks_of_lines(source))


def text_blocks(source: Source, length: int) -> Iterator[str]:
    """Yield about `length` characters at a time, up to a line's end unless that is too far."""
    encoding, sample = _encoding(source.start()), opening_text(source)
    if JSON.match(sample):
        raise unreadable(source.name, f"This is a JSON file, not a table. {SAVE_AS_TABLE}")
    if sample.startswith(OTHER_FORMATS) or len(CONTROL.findall(sample)) > len(sample) / 50:
        raise unreadable(source.name, NOT_A_TABLE)
    with source.open() as file:
        text = io.TextIOWrapper(file, encoding, _errors(encoding))
        while block := text.read(length) + text.readline(LONGEST_LINE):
            yield block


def is_plain(block: str) -> bool:
    """Say whether the text is ASCII, with nothing invisible to be taken out."""
    return block.isascii() and "\0" not in block and "\x1a" not in block


def _blocks_of_lines(source: Source) -> Iterator[list[str]]:
    """Yield many lines at once, as cleaning each in turn would be the slowest part of reading."""
    lines_read = 0
    for block in text_blocks(source, SHORT_BLOCK):
        lines = io.StringIO(block).readlines()
        if len(lines[-1]) >= LONGEST_LINE:
            raise unreadable(source.name, NOT_A_TABLE, lines_read + len(lines))
        lines_read += len(lines)
        yield lines if is_plain(block) else [INVISIBLE.sub("", line) for line in lines]


def opening_text(source: Source) -> str:
    """Return the first few thousand characters, in lower case, for telling what the file is."""
    start = source.start()
    return start.decode(_encoding(start), "ignore").lstrip("\ufeff \t\r\n").lower()


def whole_text(source: Source) -> str:
    encoding = _encoding(source.start())
    return source.start(source.size).decode(encoding, _errors(encoding)).lstrip("\ufeff")


def last_records(source: Source, separator: str) -> list[list[str]]:
    """Return the records in the last few thousand bytes, without decoding all that precedes."""
    start = source.start()
    encoding, skipped = _encoding(start), max(source.size - TAIL_BYTES, 0) // 4 * 4
    mark = next((mark for mark in MARKS if skipped and start.startswith(mark)), b"")
    with source.open() as file:
        file.seek(skipped)
        text = (mark + file.read()).decode(encoding, _errors(encoding))
    lines = INVISIBLE.sub("", text).splitlines()[bool(skipped) :]
    return [
        [cell.strip() for cell in next(csv.reader([line], delimiter=separator))] for line in lines
    ]


def count_line_ends(source: Source) -> int:
    """Count the bytes that could end a line, which is quicker than decoding them."""
    with source.open() as file:
        chunks = iter(lambda: file.read(MB), b"")
        return sum(chunk.count(b"\n") + chunk.count(b"\r") for chunk in chunks)


def count_filled_lines(source: Source) -> int:
    """Count the lines that hold more than separators, many times faster than reading them."""
    return sum(
        len(lines) - list(map(str.lstrip, lines, repeat(f'{SEPARATORS} "\n'))).count("")
        for lines in _blocks_of_lines(source)
    )


def _errors(encoding: str) -> str:
    return "cp1252-fallback" if encoding == "utf-8" else "replace"


def _encoding(start: bytes) -> str:
    for mark, encoding in MARKS.items():
        if start.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows as a null in every other byte.
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8"


def find_separator(source: Source) -> str:
    """Return the separator that a `sep=` line names, or else that splits the most lines alike."""
    lines = list(islice(filter(str.strip, text_lines(source)), SAMPLED_LINES))
    if lines and (stated := SEPARATOR_LINE.fullmatch(lines[0])) and stated[1] in SEPARATORS:
        return stated[1]
    unquoted = QUOTED_CELL.sub("", "".join(lines)).split("\n")
    bare = [DECIMAL_COMMA.sub("", QUOTED.sub("", line)) for line in unquoted]

    def evidence(separator: str) -> tuple[int, int]:
        widths = Counter(line.count(separator) for line in bare if separator in line)
        return max(((alike, width) for width, alike in widths.items()), default=(0, 0))

    best = max(SEPARATORS, key=evidence)
    return best if any(evidence(best)) else ","


def text_records(source: Source, separator: str) -> Iterator[list[str]]:
    """Yield each record's trimmed cells. A blank line is an empty record, and so is counted."""
    padding = re.compile(f'" +(?=[{separator}]|$)')
    lines = (padding.sub('"', line) if '" ' in line else line for line in text_lines(source))
    number = 0
    try:
        records = csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True)
        for number, cells in enumerate(records, 1):
            is_hint = number == 1 and SEPARATOR_LINE.fullmatch(separator.join(cells))
            yield [] if is_hint else list(map(str.strip, cells))
    except csv.Error as error:
        message = 'A quotation mark (") here is out of place or never closed. Remove or close it.'
        raise unreadable(source.name, message, number + 1) from error
