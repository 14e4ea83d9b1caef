"""From a text file or a workbook to rows of text."""

import csv
import datetime
import io
import re
import unicodedata
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from riskmap.common.errors import RiskmapError, choose
from riskmap.common.files import decode, read_bytes

TABLE_LIMIT_MB = 200
_WORD = re.compile(r'"[^"]*"|\S+')


class Row(NamedTuple):
    line: int
    cells: list[str]
    ends: list[int] | None = None  # where each cell ends, in a table aligned with spaces


class Sheet(NamedTuple):
    name: str
    rows: list[Row]
    separator: str = ""


def readings(path: Path) -> Iterator[Sheet]:
    """Each way to read a file as rows: its sheets, or its possible separators, the likeliest first."""
    sheet = None
    if not path.exists() and (match := re.fullmatch(r"(.+\.xlsx)#(.+)", path.name, re.IGNORECASE)):
        path, sheet = path.with_name(match[1]), match[2]
    raw = read_bytes(path, TABLE_LIMIT_MB)
    if raw.startswith(b"\xd0\xcf\x11\xe0"):
        raise RiskmapError(f"{path} is an old or a password-protected workbook. Save it as .xlsx or CSV.")
    if raw.startswith(b"PK\x03\x04"):
        yield from _worksheets(path, raw, sheet)
        return
    text = _ordinary(decode(raw, path))
    lines = text.split("\n")
    if lines[0].strip('" ').lower().startswith("sep="):  # Excel's hint
        lines[0] = ""
    sample = [line for line in lines[:: len(lines) // 500 + 1] if line.strip()]
    common = [mark for mark in "\t;|," if sum(mark in line for line in sample) > len(sample) / 3]
    spaced_numbers = all(re.fullmatch(r"\s*(-?\d+([.,]\d+)?(\s+|$)){2,}", line) for line in sample[len(sample) // 2 :])
    for separator in [" "] if spaced_numbers and common == [","] else [*common, " "]:
        yield Sheet("", list(_split(path, lines, separator)), separator)


def _split(path: Path, lines: list[str], separator: str) -> Iterator[Row]:
    if separator == " ":
        for number, line in enumerate(lines, start=1):
            # DSSAT's comments start with !, anywhere in a line.
            if words := list(_WORD.finditer(line.partition("!")[0])):
                yield Row(number, [_clean(word[0]) for word in words], [word.end() for word in words])
        return
    # GBIF's exports have bare quotes in their text, and quote nothing.
    bare = separator == "\t" and any(line.count('"') % 2 for line in lines) and "gbifID" in lines[0]
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True, quoting=csv.QUOTE_NONE if bare else 0)
    try:
        start = 1
        for cells in reader:
            if reader.line_num - start > 20:
                raise csv.Error("a quote is never closed")
            if any(cleaned := [_clean(cell) for cell in cells]):
                yield Row(start, cleaned)
            start = reader.line_num + 1
    except csv.Error as error:
        raise RiskmapError(f"{path}, line {start}: {error}. Mend the line.") from None


def _ordinary(text: str) -> str:
    """With typographic spaces, minus signs and digits as their plain forms."""
    return unicodedata.normalize("NFKC", text.translate({0xBA: "°", 0x2212: "-", 0x200B: None}))


def _clean(cell: str) -> str:
    return cell.strip().removeprefix('="').strip("\"'\u201c\u201d").strip()


def _worksheets(path: Path, raw: bytes, wanted: str | None) -> Iterator[Sheet]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            if sum(member.file_size for member in archive.infolist()) > TABLE_LIMIT_MB * 1e6:
                raise RiskmapError(f"{path} unpacks to over the limit of {TABLE_LIMIT_MB} MB. Save the table as CSV.")
        with warnings.catch_warnings(action="ignore"):
            book = openpyxl.load_workbook(io.BytesIO(raw), read_only=True, data_only=True)
        visible = [sheet.title for sheet in book.worksheets if sheet.sheet_state == "visible"]
        for name in [choose(f"sheet of {path}:", wanted, book.sheetnames)] if wanted else visible:
            book[name].reset_dimensions()  # some programs record them wrongly
            rows = enumerate(book[name].iter_rows(values_only=True), start=1)
            yield Sheet(name, [Row(n, cells) for n, row in rows if any(cells := [_as_text(value) for value in row])])
    except RiskmapError:
        raise
    except (zipfile.BadZipFile, KeyError, ValueError, SyntaxError, OSError) as error:
        raise RiskmapError(f"{path} is not a whole .xlsx workbook ({error}). Unzip it, or save it again.") from None


def _as_text(value: Any) -> str:
    if isinstance(value, datetime.datetime):
        return (value + datetime.timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(value, float):
        return str(int(value)) if value.is_integer() else f"{value:.15e}"  # never mistaken for 1.234 thousand
    return "" if value is None else _clean(_ordinary(str(value)))
