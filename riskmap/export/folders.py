"""A result folder: its record, its lock, and how new files replace old ones without risk to either."""

import contextlib
import json
import os
import shutil
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

import filelock

from riskmap.common.errors import RiskmapError
from riskmap.common.files import write_text

FORMAT_VERSION = 1
OUTLINE = "region.geojson"
RECORD, WORK, LOCK = "riskmap.json", ".riskmap-work", ".riskmap.lock"


@dataclass(frozen=True)
class Result:
    """What `write_maps` wrote. For each layer, `layers` has its attributes, statistics and areas in km2."""

    folder: Path
    files: list[str]
    attributes: dict[str, Any]
    grid: dict[str, Any]
    layers: dict[str, dict[str, Any]]
    fingerprint: str

    def save(self, path: Path) -> None:
        record = {"format_version": FORMAT_VERSION} | asdict(self)
        del record["folder"]
        write_text(path, json.dumps(record, indent=1, ensure_ascii=False, default=lambda value: value.tolist()))


def read_result(folder: str | os.PathLike[str], name: str = RECORD) -> Result:
    path = Path(folder) / name
    if not path.is_file():
        raise RiskmapError(f"{folder} is not a finished result: it has no {RECORD}. Give a folder made by riskmap map.")
    try:
        record = json.loads(path.read_text(encoding="utf-8-sig"))
        version = record.pop("format_version")
        result = Result(Path(folder), **record) if version <= FORMAT_VERSION else None
    except (ValueError, TypeError, KeyError, AttributeError) as error:
        raise RiskmapError(f"{path} is damaged ({error}). Delete it and make the result again.") from None
    if result is None:
        raise RiskmapError(
            f"{path} has format_version {version}; this riskmap reads {FORMAT_VERSION}. Upgrade riskmap."
        )
    return result


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Sole use of a folder. The system frees the lock if the process dies. Folders left empty are removed."""
    new = [path for path in (folder, *folder.parents) if not path.exists()]
    try:
        folder.mkdir(parents=True, exist_ok=True)
        lock = _acquire(folder / LOCK)
    except filelock.Timeout:
        raise RiskmapError(
            f"another riskmap run is writing to {folder}. Wait for it, or choose another --out."
        ) from None
    except OSError as error:
        raise RiskmapError(f"{folder} cannot be written to ({error.strerror}). Choose another --out.") from None
    try:
        yield
    finally:
        with contextlib.suppress(OSError):  # Windows refuses, and filelock removes it there
            (folder / LOCK).unlink()
        lock.release()
        for path in new:
            with contextlib.suppress(OSError):
                path.rmdir()


def _acquire(path: Path) -> filelock.BaseFileLock:
    """A lock on a file that its last holder has just removed would guard nothing; then try again."""
    while True:
        path.touch()
        before, lock = path.stat().st_ino, filelock.FileLock(path, timeout=0)
        lock.acquire()
        if path.exists() and path.stat().st_ino == before:
            return lock
        lock.release()


def publish(staged: Path, folder: Path) -> None:
    """Commit a staged result with one rename, then move its files into place."""
    for file in staged.iterdir():
        if file.is_file():
            with file.open("rb+") as opened:
                os.fsync(opened.fileno())
    staged.replace(folder / WORK / "ready")
    finish_publishing(folder)


def finish_publishing(folder: Path) -> bool:
    """Complete a commit, if there is one. Until it ends the folder has no record, so it is not a result."""
    work, ready = folder / WORK, folder / WORK / "ready"
    if not ready.exists():
        return False
    if (ready / RECORD).exists():
        if (folder / RECORD).exists():
            (folder / RECORD).replace(work / RECORD)
        with contextlib.suppress(RiskmapError):
            for name in set(read_result(work).files) - set(read_result(ready).files):
                _remove(folder / Path(name).name, work)
        for file in sorted(ready.iterdir(), key=lambda file: file.name == RECORD):
            _remove(folder / f"{file.name}.aux.xml", work)  # QGIS's statistics of the old file
            if file.is_dir():
                _remove(folder / file.name, work)
            file.replace(folder / file.name)
    shutil.rmtree(work, ignore_errors=True)
    return True


def _remove(path: Path, work: Path) -> None:
    """By a rename, so that a Zarr store is never seen half deleted."""
    if path.exists() and path.name not in ("", "..", WORK) and path != work.parent:
        shutil.rmtree(work / f"old-{path.name}", ignore_errors=True)
        path.replace(work / f"old-{path.name}")
