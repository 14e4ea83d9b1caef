"""Reading text however it was saved, and writing files that are whole or absent."""

import codecs
import contextlib
import hashlib
import json
import os
import re
import unicodedata
import uuid
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

from riskmap.common.errors import RiskmapError, warn

BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF8: "utf-8-sig",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}


def read_bytes(path: Path, limit_mb: int) -> bytes:
    if not path.is_file():
        problem = "is a folder, not a file" if path.is_dir() else "does not exist"
        raise RiskmapError(f"{path} {problem}. Check the path.")
    size_mb = path.stat().st_size / 1e6
    if size_mb > limit_mb:
        raise RiskmapError(
            f"{path} is {size_mb:.0f} MB, over the limit of {limit_mb} MB for this kind of file. "
            "Check that it is the right file, or split it."
        )
    return path.read_bytes()


def decode(raw: bytes, path: Path) -> str:
    """Text with \\n line ends, from Unicode with or without a byte-order mark, or a legacy code page."""
    encoding = next((name for mark, name in BYTE_ORDER_MARKS.items() if raw.startswith(mark)), "utf-8")
    head = raw[:2000]
    if encoding == "utf-8" and head.count(0) > len(head) // 4:
        encoding = "utf-16-le" if head[1::2].count(0) > head[::2].count(0) else "utf-16-be"
    try:
        text = raw.decode(encoding)
    except UnicodeDecodeError:
        text = raw.decode("utf-8", errors="replace")
        damaged, legible = text.count("\ufffd"), sum(letter > "\x7f" for letter in text)
        if 2 * damaged > legible:  # not UTF-8 with a stray byte
            text = raw.decode("cp1252", errors="replace")
        # Numbers and keys read the same in every code page; only free text could differ.
        if not text.replace("°", "").replace("º", "").isascii():
            warn(f"{path} is not clean UTF-8, so accented or non-Latin letters may be wrong. Save it as UTF-8.")
    text = text.replace("\ufeff", "").replace("\xa0", " ").rstrip("\x1a\x00")
    if "\x00" in text:
        raise RiskmapError(f"{path} is not a text file. Save it as UTF-8 text (CSV for a table).")
    return unicodedata.normalize("NFC", re.sub(r"\r+\n|\r", "\n", text))


@contextlib.contextmanager
def whole_file(path: Path) -> Iterator[Path]:
    """A temporary path to write to; it takes the final name only if the block succeeds."""
    path.parent.mkdir(parents=True, exist_ok=True)
    partial = path.with_name(f".part-{uuid.uuid4().hex[:12]}{path.suffix}")
    try:
        yield partial
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def write_text(path: Path, text: str) -> None:
    with whole_file(path) as partial:
        partial.write_text(text, encoding="utf-8", newline="")


def refuse_existing(overwrite: bool, *paths: Path | None) -> None:
    for path in paths:
        if path is not None and path.exists() and not overwrite:
            raise RiskmapError(f"{path} exists already. Choose another name, or add --overwrite.")


def stamps(paths: Iterable[Path]) -> list[tuple[str, int, int, int]]:
    """What changes when files do. Change time catches an edit that restored the modification time."""
    found: list[Path] = []
    for path in paths:
        found += sorted(inner for inner in path.rglob("*") if inner.is_file()) if path.is_dir() else [path]
    return [
        (os.fspath(path.resolve()), (stat := path.stat()).st_size, stat.st_mtime_ns, stat.st_ctime_ns) for path in found
    ]


def fingerprint(*parts: Any) -> str:
    """A short digest of plain data, the same in every process."""
    return hashlib.sha256(json.dumps(parts, sort_keys=True, default=str).encode()).hexdigest()[:20]


def csv_text(table: Any) -> str:
    """A DataFrame as CSV. Text that a spreadsheet would run as a formula gets an apostrophe before it."""

    def as_text(cell: Any) -> Any:
        return f"'{cell}" if isinstance(cell, str) and re.match(r"\s*[=+@-]|[\t\r]", cell) else cell

    return str(table.map(as_text).rename(columns=as_text).to_csv(index=False, float_format="%.7g", lineterminator="\n"))
