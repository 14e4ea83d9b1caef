"""A table: its header found among titles and notes, and its numbers read in any notation."""

import functools
import math
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from riskmap.common.array_types import Array
from riskmap.common.errors import RiskmapError, suggest
from riskmap.tables.cells import Row, Sheet, readings

MISSING = {
    "",
    "na",
    "n/a",
    "n.a.",
    "nan",
    "null",
    "none",
    "#n/a",
    "nd",
    "m",
    "-",
    "--",
    "\N{EN DASH}",
    "\N{EM DASH}",
    ".",
    "?",
    "***",
    "missing",
}
ROWS_TO_FIND_HEADER = 300  # from the top
ROWS_TO_TELL_WIDTH = 200  # from the bottom, where there are no titles
ROWS_TO_TELL_DECIMAL_MARK = 5000
ROWS_UNDER_HEADER = 3  # within which its numbers begin; units or a remark may come between

_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
# In groups of three digits, as in 1,234,567.8 or 1 234,5.
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}(?P<mark>[., '\u2019])\d{3}(?:(?P=mark)\d{3})*((?!(?P=mark))[.,]\d+)?")
_COMMA_FRACTION = re.compile(r"\d+,\d*[1-9]")
_NUMBER_START = re.compile(r"[-+]?\d")
_DEGREE_SIGN = re.compile(r"\s*[°º]C?$")
_FROM_BRACKET = re.compile(r"[(\[].*")
_REMARK_SIGN = re.compile(r"(#|!|//)(?P<alone>\s|$)?")
_FOOTER_WORD = re.compile(r"((grand )?totals?|means?|averages?|sum|sources?|notes?)\b", re.IGNORECASE)
_SENTENCE = re.compile(r"[^\W\d]{3}.* ")  # a word, and a space somewhere after it


def plain(name: str) -> str:
    """A column's name without case, accents or punctuation."""
    unaccented = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]+", " ", unaccented.lower()).strip()


def without_unit(name: str) -> str:
    """A column's name up to its first bracket."""
    return _FROM_BRACKET.sub("", name)


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell))


@dataclass
class Table:
    origin: str
    header: list[str]  # empty in a table without one
    rows: list[Row]
    separator: str = ""  # empty for a workbook

    def error(self, row: int, problem: str) -> RiskmapError:
        place = "line" if self.separator else "row"
        return RiskmapError(f"{self.origin}, {place} {self.rows[row].line}: {problem}")

    def matching(self, pattern: str) -> list[int]:
        """The columns whose plain name fits a pattern, with or without a unit in brackets."""
        found = []
        for column, name in enumerate(self.header):
            if re.fullmatch(pattern, plain(name)) or re.fullmatch(pattern, plain(without_unit(name))):
                found.append(column)
        return found

    def find(self, *patterns: str) -> int | None:
        """The one column that fits the first pattern that any column fits."""
        for pattern in patterns:
            found = self.matching(pattern)
            if len(found) > 1:
                names = " and ".join(repr(self.header[column]) for column in found)
                raise RiskmapError(f"{self.origin}: the columns {names} could mean the same thing. Rename all but one.")
            if found:
                return found[0]
        return None

    def require(self, name: str, *patterns: str) -> int:
        """As `find`, but the column must be there. Without patterns, its name is the pattern."""
        column = self.find(*patterns) if patterns else self.find(name)
        if column is None:
            raise RiskmapError(
                f"{self.origin} has no column {name!r}; it has {', '.join(self.header)}. Add or rename it."
            )
        return column

    def named(self, name: str) -> int:
        """The column that a user named, or numbered from 1."""
        for column, own_name in enumerate(self.header):
            if plain(own_name) == plain(name):
                return column
        if name.isdecimal() and 1 <= int(name) <= len(self.rows[0].cells):
            return int(name) - 1
        raise RiskmapError(f"{self.origin} has no column {name!r}. {suggest(name, self.header)}")

    def texts(self, column: int) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def title(self, column: int) -> str:
        return repr(self.header[column]) if self.header else f"column {column + 1}"

    def numbers(self, column: int, complete: bool = False) -> Array:
        """NaN for a missing value, unless the column must be `complete`."""
        values = np.array([self.number(row, column, cell) for row, cell in enumerate(self.texts(column))])
        if complete and np.isnan(values).any():
            raise self.error(int(np.isnan(values).argmax()), f"{self.title(column)} has no value. Fill it in.")
        return values

    def number(self, row: int, column: int, cell: str) -> float:
        if cell.lower() in MISSING:
            return np.nan
        text = _DEGREE_SIGN.sub("", cell)
        if text.startswith("\N{EN DASH}"):
            text = "-" + text[1:]
        text = self._ungrouped(text)
        if _NUMBER.fullmatch(text):
            value = float(text.replace(",", "."))
            if math.isfinite(value):
                return value
        raise self.error(row, f"{cell!r:.40} in {self.title(column)} is not a number. Correct it, or leave it empty.")

    def _ungrouped(self, text: str) -> str:
        """Without the marks between thousands."""
        grouped = _GROUPED.fullmatch(text)
        if not grouped:
            return text
        # 1,234 is a thousand only where the table's other numbers show that the comma is no decimal mark.
        if _NUMBER.fullmatch(text):
            other_mark = "." if grouped["mark"] == "," else ","
            if self._decimal_marks != {other_mark}:
                return text
        return text.replace(grouped["mark"], "")

    @functools.cached_property
    def _decimal_marks(self) -> set[str]:
        """Those of the numbers that can be read in only one way."""
        cells = set()
        for row in self.rows[:ROWS_TO_TELL_DECIMAL_MARK]:
            cells.update(row.cells)
        marks = set()
        for cell in cells:
            if _NUMBER.fullmatch(cell) and not _GROUPED.fullmatch(cell):
                marks.update({".", ","}.intersection(cell))
        # Commas between columns speak for decimal points, unless a cell looks like a fraction with a comma.
        if not marks and self.separator == "," and not any(map(_COMMA_FRACTION.fullmatch, cells)):
            return {"."}
        return marks


def read_table(path: Path, is_header: Callable[[list[str]], bool], expected: str) -> Table:
    """The table under the first row that `is_header`. `expected` says what that row should hold."""
    first_sheet = None
    found = []
    for sheet in readings(path):
        if first_sheet is None:
            first_sheet = sheet
        start = _find_header(sheet.rows, is_header)
        if start is not None:
            found.append(sheet._replace(rows=sheet.rows[start:]))
            if sheet.separator:  # the other readings are of the same text
                break
    if not found:
        raise RiskmapError(f"{path} has no header with {expected}; {_what_it_holds(first_sheet)}.")
    return _headed_table(path, _only_sheet(path, found))


def read_headerless(path: Path, is_data: Callable[[list[str]], bool]) -> Table:
    """The rows from the first that `is_data`; any titles above it are passed over."""
    found = []
    for sheet in readings(path):
        rows = _data_rows(sheet.rows, is_data)
        if rows:
            found.append(sheet._replace(rows=rows))
            if sheet.separator:  # the other readings are of the same text
                break
    if not found:
        raise RiskmapError(f"{path} holds no rows in the layout expected of it. See docs/laboratory-data.md.")
    sheet = _only_sheet(path, found)
    return Table(str(path), [], sheet.rows, sheet.separator)


def _only_sheet(path: Path, sheets: list[Sheet]) -> Sheet:
    if len(sheets) > 1:
        names = ", ".join(sheet.name for sheet in sheets)
        raise RiskmapError(f'{path} has such a table on several sheets ({names}). Name one: "{path}#{sheets[0].name}".')
    return sheets[0]


def _what_it_holds(sheet: Sheet | None) -> str:
    if sheet is None or not sheet.rows:
        return "it is empty"
    return f"its first row is {', '.join(sheet.rows[0].cells):.120}"


def _find_header(rows: list[Row], is_header: Callable[[list[str]], bool]) -> int | None:
    candidates = []
    for place, row in enumerate(rows[:ROWS_TO_FIND_HEADER]):
        if len(row.cells) > 1 and is_header(row.cells):
            candidates.append(place)
    # A title may use the same words, but it does not stand on top of the numbers, nor just above another candidate.
    widest = _widest_data_row(rows)
    on_numbers = [place for place in candidates if _stands_on_numbers(rows, place, widest)]
    candidates = on_numbers or candidates
    for place in candidates:
        if place + 1 not in candidates and place + 2 not in candidates:
            return place
    return None


def _widest_data_row(rows: list[Row]) -> int:
    """A generous bound on its cells, empty ones included, from how many the table's rows usually fill."""
    filled = [len(row.cells) - row.cells.count("") for row in rows[-ROWS_TO_TELL_WIDTH:]]
    usual = int(np.median(filled)) if filled else 0
    return 3 * usual + 20


def _stands_on_numbers(rows: list[Row], place: int, widest: int) -> bool:
    below = rows[place + 1 : place + 1 + ROWS_UNDER_HEADER]
    return any(len(row.cells) <= widest and any(map(is_number, row.cells)) for row in below)


def _data_rows(rows: list[Row], is_data: Callable[[list[str]], bool]) -> list[Row]:
    """From the first that `is_data` to the footer, without remarks or the empty columns on either side."""
    indent = min((_first_filled(row.cells) for row in rows), default=0)
    trimmed = [row._replace(cells=_trimmed(row.cells[indent:])) for row in rows if not _is_remark(row)]
    for place, row in enumerate(trimmed):
        if is_data(row.cells):
            return _without_footer(trimmed[place:])
    return []


def _first_filled(cells: list[str]) -> int:
    return next(column for column, cell in enumerate(cells) if cell)


def _trimmed(cells: list[str]) -> list[str]:
    """Without empty cells at the end."""
    stop = len(cells)
    while stop > 0 and not cells[stop - 1]:
        stop -= 1
    return cells[:stop]


def _is_remark(row: Row) -> bool:
    """A row that starts with #12 or #DIV/0! and goes on with numbers is data."""
    sign = _REMARK_SIGN.match(row.cells[0])
    if not sign:
        return False
    return sign["alone"] is not None or not any(map(is_number, row.cells[1:]))


def _is_footer(row: Row) -> bool:
    """Totals, a source, or a sentence on its own."""
    filled = [cell for cell in row.cells if cell]
    if _FOOTER_WORD.match(filled[0]):
        return True
    return len(filled) == 1 and bool(_SENTENCE.search(filled[0]))


def _without_footer(rows: list[Row]) -> list[Row]:
    while len(rows) > 1 and _is_footer(rows[-1]):
        rows = rows[:-1]
    return rows


def _headed_table(path: Path, sheet: Sheet) -> Table:
    """The table in a sheet whose first row is its header. Repeats of the header are passed over."""
    top = _without_header_sign(sheet.rows[0])
    header = list(top.cells)
    rows = [row for row in sheet.rows[1:] if not _is_remark(row) and row.cells != top.cells]
    if rows and _holds_units(rows[0]):
        header = _with_units(header, rows.pop(0).cells)
    if not rows:
        raise RiskmapError(f"{path} has a header but no rows. Check that it is the right file.")
    rows = _without_footer(rows)
    if _has_row_names(rows, len(header)):
        header.insert(0, "")
    table = Table(str(path), header, rows, sheet.separator)
    if sheet.separator:  # a workbook's cells cannot slip into other columns
        _line_up(table, top.ends)
    return table


def _without_header_sign(top: Row) -> Row:
    """In a table aligned with spaces, a lone @ or # marks the header and names no column."""
    if top.ends and top.cells[0] in ("@", "#"):
        return Row(top.line, top.cells[1:], top.ends[1:])
    return top


def _holds_units(row: Row) -> bool:
    return any(row.cells[1:]) and not any(map(_NUMBER_START.match, row.cells))


def _with_units(names: list[str], units: list[str]) -> list[str]:
    header = list(names)
    for column, (name, unit) in enumerate(zip(names, units)):
        if unit:
            header[column] = f"{name} ({unit.strip('()[]')})"
    return header


def _has_row_names(rows: list[Row], named_columns: int) -> bool:
    """R numbers the rows in a first column that has no name."""
    for number, row in enumerate(rows, start=1):
        if len(row.cells) != named_columns + 1 or row.cells[0] != str(number) or not row.cells[-1]:
            return False
    return True


def _line_up(table: Table, header_ends: list[int] | None) -> None:
    """Put each value under its column's name, or refuse the row.

    Between spaces a blank leaves no cell, so a short row's values go under the names that end where they do.
    """
    width = len(table.header)
    for place, row in enumerate(table.rows):
        if len(row.cells) == width:
            continue
        if row.ends and header_ends and set(row.ends) <= set(header_ends):
            by_end = dict(zip(row.ends, row.cells))
            table.rows[place] = row._replace(cells=[by_end.get(end, "") for end in header_ends])
            continue
        too_many = len(_trimmed(row.cells)) > width
        too_few = table.separator == " " and len(row.cells) < width
        if too_many or too_few:
            raise table.error(
                place,
                f"{len(row.cells)} values stand under {width} column names. Give each column one value, "
                "and do not use a comma both between columns and in numbers.",
            )
