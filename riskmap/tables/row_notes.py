"""Notes at the ends of rows, such as "Provisional", and flags on values, as in 30.6N."""

import re

from riskmap.tables.cells import Row

# Not O or I, which are mistyped digits.
FLAGGED_NUMBER = re.compile(r"(?P<number>[-+]?\d+([.,]\d+)?) ?(?P<flag>°[FK]|[A-HJ-NP-Z*#$]|(?<=[.,]\d)[a-hjkmnp-z])")
_VALUE = re.compile(r"[-+.]?\d.*|-+|\*+|NA|")
_NOTE_START = re.compile(r"[(\[*#]*[^\W\d]{2}|[*#]$")


def unflagged_ends(row: Row, header_ends: list[int]) -> list[int]:
    """Where each value of an aligned row ends. A flag may stand in the space after its column."""
    ends = []
    for cell, end in zip(row.cells, row.ends or []):
        overhangs = end not in header_ends and FLAGGED_NUMBER.fullmatch(cell)
        ends.append(end - 1 if overhangs else end)
    return ends


def without_notes(rows: list[Row], header: Row) -> list[Row]:
    """Words are a note only where they cannot be a value that was pushed out of its column."""
    while len(rows) > 1 and not re.search(r"\d", "".join(rows[-1].cells)) and _NOTE_START.match(rows[-1].cells[0]):
        rows = rows[:-1]
    width = len(header.cells)
    last_cells = [row.cells[-1] for row in rows if len(row.cells) == width]
    numbers_last = [cell for cell in last_cells if cell and _VALUE.fullmatch(cell)]
    ends_in_numbers = len(numbers_last) > len(last_cells) / 2
    ends_in_words = bool(last_cells) and not ends_in_numbers

    kept = []
    for row in rows:
        stop = _start_of_aligned_note(row, header.ends) if header.ends and not ends_in_words else None
        if stop is None and ends_in_numbers and _has_note_after(row, width):
            stop = width
        kept.append(row if stop is None else Row(row.line, row.cells[:stop], row.ends and row.ends[:stop]))
    return kept


def _start_of_aligned_note(row: Row, header_ends: list[int]) -> int | None:
    """The first cell that stands under no name, if it is a word that follows a number."""
    for place, end in enumerate(unflagged_ends(row, header_ends)):
        if end not in header_ends:
            is_past_the_columns = end - len(row.cells[place]) > header_ends[-1]
            is_last = is_past_the_columns or not _VALUE.fullmatch(row.cells[-1])
            return place if place > 0 and is_last and _has_note_after(row, place) else None
    return None


def _has_note_after(row: Row, count: int) -> bool:
    if len(row.cells) <= count or _VALUE.fullmatch(row.cells[count]):
        return False
    return bool(_VALUE.fullmatch(row.cells[count - 1]) and _NOTE_START.match(row.cells[count]))
