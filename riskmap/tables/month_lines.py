"""Fixed-width text with a line for each month and element (GHCN's .dly), as a row for each day and element."""

import re
from collections.abc import Iterator
from pathlib import Path

from riskmap.common.errors import RiskmapError

HEADER = ["station", "date", "element", "data_value", "q_flag"]
NO_VALUE = "-9999"  # also on the days that a month does not have
DAY_WIDTH = 8  # five characters for the value, then flags of measurement, quality and source
DAYS_IN_A_LINE = 31
_LINE = re.compile(
    r"(?P<station>\S{11})(?P<year>\d{4})(?P<month>\d\d)(?P<element>[A-Z][A-Z\d*]{3})(?P<days>[ \d-]{5}.*)"
)


def has_month_lines(lines: list[str]) -> bool:
    return bool(_LINE.fullmatch(next((line for line in lines if line.strip()), "")))


def daily_rows(lines: list[str], path: Path) -> Iterator[tuple[int, list[str]]]:
    """Each row's line number and cells, the header first."""
    yield 0, HEADER
    for number, line in enumerate(lines, start=1):
        if not line.strip():
            continue
        match = _LINE.fullmatch(line)
        days = match["days"].ljust(DAY_WIDTH * DAYS_IN_A_LINE) if match else ""
        fields = [days[start : start + DAY_WIDTH] for start in range(0, DAY_WIDTH * DAYS_IN_A_LINE, DAY_WIDTH)]
        if not match or not all(field[4].isdecimal() for field in fields):
            raise RiskmapError(
                f"{path}, line {number}: {line!r:.40} is not a month of 31 values in fixed columns. "
                "Mend the line, or download the file again."
            )
        for day, field in enumerate(fields, start=1):
            value, quality = field[:5].strip(), field[6].strip()
            if value != NO_VALUE:
                date = f"{match['year']}-{match['month']}-{day:02}"
                yield number, [match["station"], date, match["element"], value, quality]
