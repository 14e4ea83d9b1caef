"""From what the user typed (a file, folder, zip or pattern) to the files of each variable."""

import glob
import os
import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path, PurePosixPath

from riskmap.common.cache import cache_folder
from riskmap.common.errors import RiskmapError
from riskmap.common.files import fingerprint


def expand(pattern: str | os.PathLike[str]) -> list[Path]:
    """The files and folders that a path or pattern names. Windows shells leave patterns to the program."""
    path = Path(pattern).expanduser()
    if path.exists():
        return [path]
    # Folders such as "climate [old]" are meant literally.
    base = next((parent for parent in path.parents if parent.exists()), Path())
    matches = sorted(base / match for match in glob.glob(str(path.relative_to(base)), root_dir=base, recursive=True))
    if not matches:
        problem = "matches no file" if glob.has_magic(path.name) else "does not exist"
        raise RiskmapError(f"{pattern} {problem}. Check the path.")
    return matches


def list_files(path: Path, suffixes: tuple[str, ...]) -> list[Path]:
    """Files of the given kinds at or below `path`. A Zarr store counts as a file."""
    if path.is_file() or path.suffix.lower() == ".zarr" or any((path / n).exists() for n in ("zarr.json", ".zgroup")):
        return [path] if path.is_dir() or path.suffix.lower() in suffixes else []
    inside = [inner for inner in sorted(path.iterdir()) if not inner.name.startswith((".", "__MACOSX"))]
    return [file for inner in inside for file in list_files(inner, suffixes)]


def unzipped(path: Path) -> Path:
    """A folder in the cache with the zip's content: a compressed member cannot be read by window."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
            for member in members:
                name = PurePosixPath(member.filename.replace("\\", "/"))
                if name.is_absolute() or ".." in name.parts or ":" in member.filename:
                    raise RiskmapError(
                        f"{path} holds {member.filename!r}, which would leave its folder. Get the zip again "
                        "from a source that you trust."
                    )
            content = fingerprint([(member.filename, member.CRC, member.file_size) for member in members])
            folder = cache_folder() / "unzipped" / content / path.name
            if not all((folder / member.filename).exists() for member in members):
                _extract(archive, folder)
            return folder
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        with path.open("rb") as file:
            is_page = file.read(200).lstrip().startswith(b"<")
        problem = "is a web page, not a zip: the download failed" if is_page else f"is not a whole zip ({error})"
        raise RiskmapError(f"{path} {problem}. Download it again.") from None


def _extract(archive: zipfile.ZipFile, folder: Path) -> None:
    folder.parent.mkdir(parents=True, exist_ok=True)
    size, free = sum(member.file_size for member in archive.infolist()), shutil.disk_usage(folder.parent).free
    if size > free:
        raise RiskmapError(
            f"{archive.filename} unpacks to {size / 1e9:.1f} GB, but {cache_folder()} has {free / 1e9:.1f} GB free. "
            "Free some space, or set RISKMAP_CACHE to another folder."
        )
    with tempfile.TemporaryDirectory(dir=folder.parent, prefix=".part-") as partial:
        archive.extractall(partial)
        # File by file, so that two processes unpacking at once both end with whole files.
        for file in sorted(Path(partial).rglob("*")):
            target = folder / file.relative_to(partial)
            (target if file.is_dir() else target.parent).mkdir(parents=True, exist_ok=True)
            if file.is_file() and not target.exists():
                file.replace(target)
