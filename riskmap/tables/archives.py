"""The files inside a zip or a gzip, which are known by their content."""

import gzip
import io
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path, PurePosixPath

from riskmap.common.errors import RiskmapError, choose

ZIP_SIGNATURE = b"PK\x03\x04"
GZIP_SIGNATURE = b"\x1f\x8b"
UTF16_MARKS = (b"\xff\xfe", b"\xfe\xff")
BYTES_TO_TELL_TEXT = 4096
BROKEN_ARCHIVE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError)
# A Darwin Core archive holds its records twice, as sent and as interpreted. Its index says which are meant.
_CORE_TABLE = re.compile(rb"<core\b.*?<location>\s*([^<]+?)\s*</location>", re.DOTALL)


def is_workbook(raw: bytes) -> bool:
    """An .xlsx workbook is a zip too. One that was cut short is known by the names in what is left."""
    if not raw.startswith(ZIP_SIGNATURE):
        return False
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            return any(name.startswith("xl/") for name in archive.namelist())
    except (*BROKEN_ARCHIVE, RuntimeError):
        return b"xl/" in raw or b"[Content_Types].xml" in raw


def gunzipped(path: Path, raw: bytes, limit_mb: int) -> bytes:
    try:
        with gzip.GzipFile(fileobj=io.BytesIO(raw)) as file:
            content = file.read(limit_mb * 10**6 + 1)
    except BROKEN_ARCHIVE as error:
        raise _broken(path, error) from None
    _require_size(path, len(content), limit_mb)
    return content


def members(path: Path, raw: bytes, wanted: str | None, limit_mb: int) -> Iterator[tuple[str, bytes]]:
    """The name and content of each file in a zip that could be a table, or of the one `wanted`."""
    try:
        with zipfile.ZipFile(io.BytesIO(raw)) as archive:
            names = _names(path, archive, wanted)
            _require_size(path, sum(archive.getinfo(name).file_size for name in names), limit_mb)
            for name in names:
                content = archive.read(name)
                if _is_plain_text(content) or is_workbook(content):
                    yield name, content
    except RiskmapError:
        raise
    except RuntimeError:  # NotImplementedError is one
        raise RiskmapError(f"{path} has a password, or is packed in an unusual way. Unzip it first.") from None
    except BROKEN_ARCHIVE as error:
        raise _broken(path, error) from None


def _names(path: Path, archive: zipfile.ZipFile, wanted: str | None) -> list[str]:
    names = [name for name in archive.namelist() if not name.endswith("/") and not _is_hidden(name)]
    if "content.xml" in names or "word/document.xml" in names:
        raise RiskmapError(f"{path} is an OpenDocument or a Word file. Save its table as .xlsx or CSV.")
    if wanted:
        by_base_name = [name for name in names if PurePosixPath(name).name == wanted]
        return by_base_name or [choose(f"file in {path}:", wanted, names)]
    if "meta.xml" in names:
        with archive.open("meta.xml") as index:
            core = _CORE_TABLE.search(index.read(10**6))
        if core and core[1].decode(errors="replace") in names:
            return [core[1].decode(errors="replace")]
    return names


def _is_hidden(name: str) -> bool:
    return name.startswith("__MACOSX") or PurePosixPath(name).name.startswith(".")


def _is_plain_text(content: bytes) -> bool:
    head = content[:BYTES_TO_TELL_TEXT]
    if head.startswith(UTF16_MARKS):
        return True
    return b"\0" not in head and not head.lstrip().startswith((b"<", b"%PDF"))


def _require_size(path: Path, size: int, limit_mb: int) -> None:
    if size > limit_mb * 10**6:
        raise RiskmapError(f"{path} unpacks to over the limit of {limit_mb} MB. Keep only the rows and columns needed.")


def _broken(path: Path, error: Exception) -> RiskmapError:
    return RiskmapError(f"{path} is not a whole archive ({error}). Download or copy it again.")
