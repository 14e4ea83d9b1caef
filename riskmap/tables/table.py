"""A table: its header found among titles and notes, and its numbers read in any notation."""

import functools
import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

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
    "\u2013",
    "\u2014",
    ".",
    "?",
    "***",
    "missing",
}
_NUMBER = re.compile(r"[-+]?(\d+([.,]\d*)?|[.,]\d+)(e[-+]?\d+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([., '\u2019])\d{3}(?:\1\d{3})*((?!\1)[.,]\d+)?")
_FOOTER = re.compile(r"((grand )?totals?|means?|averages?|sum|sources?|notes?)\b", re.IGNORECASE)


def plain(name: str) -> str:
    """A column's name without case, accents or punctuation."""
    unaccented = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return re.sub(r"[^a-z0-9]+", " ", unaccented.lower()).strip()


def is_number(cell: str) -> bool:
    return bool(_NUMBER.fullmatch(cell) or _GROUPED.fullmatch(cell))


@dataclass
class Table:
    origin: str
    header: list[str]  # empty in a table without one
    rows: list[Row]
    separator: str = ""

    def error(self, row: int, problem: str) -> RiskmapError:
        return RiskmapError(f"{self.origin}, {'line' if self.separator else 'row'} {self.rows[row].line}: {problem}")

    def matching(self, pattern: str) -> list[int]:
        """The columns whose plain name fits a pattern, with or without a unit in brackets."""
        names = [(plain(name), plain(re.sub(r"[(\[].*", "", name))) for name in self.header]
        return [column for column, forms in enumerate(names) if any(re.fullmatch(pattern, form) for form in forms)]

    def find(self, *patterns: str) -> int | None:
        """The one column that fits the first pattern that any column fits."""
        found = next(filter(None, map(self.matching, patterns)), [])
        if len(found) > 1:
            names = " and ".join(repr(self.header[column]) for column in found)
            raise RiskmapError(f"{self.origin}: the columns {names} could mean the same thing. Rename all but one.")
        return found[0] if found else None

    def require(self, name: str, *patterns: str) -> int:
        if (column := self.find(*patterns or [name])) is None:
            raise RiskmapError(
                f"{self.origin} has no column {name!r}; it has {', '.join(self.header)}. Add or rename it."
            )
        return column

    def named(self, name: str) -> int:
        """The column that a user named, or numbered from 1."""
        if found := [column for column, own in enumerate(self.header) if plain(own) == plain(name)]:
            return found[0]
        if name.isdecimal() and 1 <= int(name) <= len(self.rows[0].cells):
            return int(name) - 1
        raise RiskmapError(f"{self.origin} has no column {name!r}. {suggest(name, self.header)}")

    def texts(self, column: int) -> list[str]:
        return [row.cells[column] if column < len(row.cells) else "" for row in self.rows]

    def title(self, column: int) -> str:
        return repr(self.header[column]) if self.header else f"column {column + 1}"

    def numbers(self, column: int, complete: bool = False) -> NDArray[np.float64]:
        """NaN for a missing value, unless the column must be `complete`."""
        values = np.array([self.number(row, column, cell) for row, cell in enumerate(self.texts(column))])
        if complete and np.isnan(values).any():
            raise self.error(int(np.isnan(values).argmax()), f"{self.title(column)} has no value. Fill it in.")
        return values

    def number(self, row: int, column: int, cell: str) -> float:
        if cell.lower() in MISSING:
            return np.nan
        text = re.sub(r"^\u2013|\s*[°º]C?$", lambda mark: "-" * (mark[0] == "\u2013"), cell)
        # 1,234 is a thousand only where the table's other numbers show that the comma is no decimal mark.
        grouped = _GROUPED.fullmatch(text)
        if grouped and (not _NUMBER.fullmatch(text) or self._decimal_marks == {".", ","} - {grouped[1]}):
            text = text.replace(grouped[1], "")
        if not _NUMBER.fullmatch(text) or np.isinf(value := float(text.replace(",", "."))):
            raise self.error(
                row, f"{cell!r:.40} in {self.title(column)} is not a number. Correct it, or leave it empty."
            )
        return value

    @functools.cached_property
    def _decimal_marks(self) -> set[str]:
        cells = {cell for row in self.rows[:5000] for cell in row.cells}
        clear = [cell for cell in cells if _NUMBER.fullmatch(cell) and not _GROUPED.fullmatch(cell)]
        marks = {mark for mark in ".," if any(mark in cell for cell in clear)}
        return marks or (
            {"."} if self.separator == "," and not any(re.fullmatch(r"\d+,\d*[1-9]", c) for c in cells) else set()
        )


def read_table(path: Path, is_header: Callable[[list[str]], bool], expected: str) -> Table:
    """The table under the first row that `is_header`. `expected` says what that row should hold."""
    tables, first = [], None
    for sheet in readings(path):
        first = first or sheet
        width = _usual_width(sheet.rows)
        heads = [n for n, row in enumerate(sheet.rows[:300]) if len(row.cells) > 1 and is_header(row.cells)]
        # A title may use the same words, but it does not stand on top of the numbers.
        heads = [n for n in heads if any(_has_numbers(row, width) for row in sheet.rows[n + 1 : n + 4])] or heads
        if heads:
            start = next((n for n in heads if n + 1 not in heads and n + 2 not in heads), heads[0])
            tables.append((sheet, start))
            if not sheet.name:
                break
    if not tables:
        seen = f"its first row is {', '.join(first.rows[0].cells):.120}" if first and first.rows else "it is empty"
        raise RiskmapError(f"{path} has no header with {expected}; {seen}.")
    _require_one_sheet(path, [sheet for sheet, _ in tables])
    return _under_header(path, *tables[0])


def read_headerless(path: Path, is_data: Callable[[list[str]], bool]) -> Table:
    """The rows from the first that `is_data`; any titles above it are passed over."""
    found = []
    for sheet in readings(path):
        indent = min((next(n for n, cell in enumerate(row.cells) if cell) for row in sheet.rows), default=0)
        rows = [row._replace(cells=_trimmed(row.cells[indent:])) for row in sheet.rows if not _is_remark(row)]
        start = next((n for n, row in enumerate(rows) if is_data(row.cells)), None)
        if start is not None:
            found.append(sheet._replace(rows=_without_footer(rows[start:])))
            if not sheet.name:
                break
    if not found:
        raise RiskmapError(f"{path} holds no rows in the layout expected of it. See docs/laboratory-data.md.")
    _require_one_sheet(path, found)
    return Table(str(path), [], found[0].rows, found[0].separator)


def _require_one_sheet(path: Path, sheets: list[Sheet]) -> None:
    if len(sheets) > 1:
        names = ", ".join(sheet.name for sheet in sheets)
        raise RiskmapError(f'{path} has such a table on several sheets ({names}). Name one: "{path}#{sheets[0].name}".')


def _usual_width(rows: list[Row]) -> int:
    return int(np.median([sum(map(bool, row.cells)) for row in rows[-200:]] or [0]))


def _has_numbers(row: Row, width: int) -> bool:
    return any(map(is_number, row.cells)) and len(row.cells) <= 3 * width + 20


def _is_remark(row: Row) -> bool:
    """A row that starts with #12 or #DIV/0! and goes on with numbers is data."""
    mark = re.match(r"(#|!|//)(\s|$)?", row.cells[0])
    return bool(mark and (mark[2] is not None or not any(map(is_number, row.cells[1:]))))


def _trimmed(cells: list[str]) -> list[str]:
    return cells[: max((n + 1 for n, cell in enumerate(cells) if cell), default=0)]


def _without_footer(rows: list[Row]) -> list[Row]:
    def is_footer(row: Row) -> bool:
        filled = [cell for cell in row.cells if cell]
        return bool(_FOOTER.match(filled[0])) or (len(filled) == 1 and bool(re.search(r"[^\W\d]{3}.* ", filled[0])))

    while len(rows) > 1 and is_footer(rows[-1]):
        rows = rows[:-1]
    return rows


def _under_header(path: Path, sheet: Sheet, start: int) -> Table:
    top = sheet.rows[start]
    if top.ends and top.cells[0] in ("@", "#"):
        top = Row(top.line, top.cells[1:], top.ends[1:])
    rows = [row for row in sheet.rows[start + 1 :] if not _is_remark(row) and row.cells != top.cells]
    header = list(top.cells)
    if rows and not any(re.match(r"[-+]?\d", cell) for cell in rows[0].cells) and any(rows[0].cells[1:]):
        # A second header row, with units.
        units = rows.pop(0).cells
        header = [
            f"{name} ({unit.strip('()[]')})" if unit else name for name, unit in zip(header, units + [""] * len(header))
        ]
    if not rows:
        raise RiskmapError(f"{path} has a header but no rows. Check that it is the right file.")
    rows = _without_footer(rows)
    if all(
        len(row.cells) == len(header) + 1 and row.cells[0] == str(n + 1) and row.cells[-1] for n, row in enumerate(rows)
    ):
        header.insert(0, "")  # R's row names
    table = Table(str(path), header, rows, sheet.separator)
    for number, row in enumerate(rows):
        if row.ends and top.ends and len(row.cells) != len(header) and set(row.ends) <= set(top.ends):
            by_end = dict(zip(row.ends, row.cells))
            rows[number] = row._replace(cells=[by_end.get(end, "") for end in top.ends])
        elif sheet.separator and (
            len(_trimmed(row.cells)) > len(header) or (row.ends and len(row.cells) < len(header))
        ):
            raise table.error(
                number,
                f"{len(row.cells)} values stand under {len(header)} column names. Give each column one value, "
                "and do not use a comma both between columns and in numbers.",
            )
    return table
