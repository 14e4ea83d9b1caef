"""Unpacking zips into the cache: a compressed member cannot be read by window."""

import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from riskmap.common.cache import UNZIPPED, cache_folder
from riskmap.common.errors import RiskmapError
from riskmap.common.files import fingerprint, rename


def unzipped(path: Path) -> Path:
    """A folder in the cache with the zip's content."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            for member in members:
                _refuse_escape(path, member.filename)
            content = fingerprint([(member.filename, member.CRC, member.file_size) for member in members])
            folder = cache_folder() / UNZIPPED / content / path.name
            if not all((folder / member.filename).exists() for member in members):
                _extract(archive, folder)
            return folder
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        if _is_web_page(path):
            raise RiskmapError(f"{path} is a web page, not a zip: the download failed. Download it again.") from None
        raise RiskmapError(f"{path} is not a whole zip ({error}). Download it again.") from None


def _refuse_escape(path: Path, member_name: str) -> None:
    member = PurePosixPath(member_name.replace("\\", "/"))
    if member.is_absolute() or ".." in member.parts or ":" in member_name:
        raise RiskmapError(
            f"{path} holds {member_name!r}, which would leave its folder. Get the zip again "
            "from a source that you trust."
        )


def _is_web_page(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(200).lstrip().startswith(b"<")


def _extract(archive: zipfile.ZipFile, folder: Path) -> None:
    folder.parent.mkdir(parents=True, exist_ok=True)
    _require_room(archive, folder.parent)
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".part-", ignore_cleanup_errors=True) as partial:
        archive.extractall(partial)
        # File by file, so that two processes unpacking at once both end with whole files.
        for unpacked in sorted(Path(partial).rglob("*")):
            target = folder / unpacked.relative_to(partial)
            if unpacked.is_dir():
                target.mkdir(parents=True, exist_ok=True)
            elif not target.exists():
                target.parent.mkdir(parents=True, exist_ok=True)
                rename(unpacked, target)


def _require_room(archive: zipfile.ZipFile, folder: Path) -> None:
    size = sum(member.file_size for member in archive.infolist())
    free = shutil.disk_usage(folder).free
    if size > free:
        raise RiskmapError(
            f"{archive.filename} unpacks to {size / 1e9:.1f} GB, but {cache_folder()} has {free / 1e9:.1f} GB free. "
            "Free some space, or set RISKMAP_CACHE to another folder."
        )
