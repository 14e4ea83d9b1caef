"""Paths that the NetCDF library can open.

On Windows it fails on any path with a letter beyond ASCII, so such a file is given a second, plain name. That is done
on every system, as a link costs next to nothing. Only where no link can be made is the file copied.
"""

import atexit
import contextlib
import functools
import os
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from riskmap.common.cache import cache_folder
from riskmap.common.errors import RiskmapError, note
from riskmap.common.files import Stamp, stamps

# HDF5 refuses every file on a file system without locks, and reads this when it is loaded. Its locks guard nothing
# here: a file is written under a name of its own, and is not changed afterwards.
os.environ.setdefault("HDF5_USE_FILE_LOCKING", "FALSE")

PLAIN_NAME = "data.nc"
SCRATCH_PREFIX = "riskmap-netcdf-"
# Folders that every user may write to, and whose paths do not hold the user's name.
SHARED_FOLDER_VARIABLES = ("PUBLIC", "PROGRAMDATA")
SHARED_POSIX_FOLDERS = ("/tmp", "/var/tmp")
LONGEST_WINDOWS_PATH = 32_768


@contextlib.contextmanager
def path_to_read(path: Path) -> Iterator[Path]:
    """A plain path to a file's content, for as long as the block lasts. A folder, such as Zarr's, needs none."""
    if path.is_dir():
        yield path
        return
    with _second_name(path) as name:
        yield name or _lasting_copy(stamps([path])[0])


@contextlib.contextmanager
def path_to_write(path: Path) -> Iterator[Path]:
    """A plain path to write to. When the block ends, what was written is in `path`."""
    path.touch()
    with contextlib.ExitStack() as stack:
        name = stack.enter_context(_second_name(path))
        if name is None:
            folder = _new_plain_folder(path)
            stack.callback(shutil.rmtree, folder, ignore_errors=True)
            name = folder / PLAIN_NAME
        yield name
        # The library may also have replaced a link by a file.
        with contextlib.suppress(shutil.SameFileError):
            shutil.copyfile(name, path)


@contextlib.contextmanager
def _second_name(path: Path) -> Iterator[Path | None]:
    """A plain path to the very same file, if it can have one."""
    path = path.absolute()  # as xarray would make it
    if spelling := _plain_spelling(path):
        yield spelling
        return
    target = path.resolve(strict=True)
    for folder in _new_plain_folders(path):
        try:
            if _link(folder / PLAIN_NAME, target):
                yield folder / PLAIN_NAME
                return
        finally:
            shutil.rmtree(folder, ignore_errors=True)
    yield None


def _plain_spelling(path: Path) -> Path | None:
    """The path itself, or its short form (DONNEE~1) on the Windows disks that keep one."""
    spelling = os.fspath(path)
    if sys.platform == "win32" and not spelling.isascii():
        import ctypes

        short = ctypes.create_unicode_buffer(LONGEST_WINDOWS_PATH)
        if ctypes.windll.kernel32.GetShortPathNameW(spelling, short, len(short)):
            spelling = short.value
    return Path(spelling) if spelling.isascii() else None


def _link(name: Path, target: Path) -> bool:
    """Windows allows few users a symbolic link, but all a hard one within a disk."""
    for make in (name.symlink_to, name.hardlink_to):
        with contextlib.suppress(OSError, NotImplementedError):
            make(target)
            return True
    return False


def _places(path: Path) -> list[Path]:
    """Where a folder might be made. Those above the file come last, for the sake of a hard link on another disk."""
    shared = [os.environ[name] for name in SHARED_FOLDER_VARIABLES if os.environ.get(name)]
    if os.name == "posix":
        shared += SHARED_POSIX_FOLDERS
    nearest_plain = [folder for folder in path.absolute().parents if os.fspath(folder).isascii()][:1]
    return [Path(tempfile.gettempdir()), cache_folder(), *map(Path, shared), *nearest_plain]


def _new_plain_folders(path: Path) -> Iterator[Path]:
    """A private folder with a plain path in each place that allows one. The caller removes those that it takes."""
    for place in dict.fromkeys(_places(path)):
        plain_place = _plain_spelling(place.absolute())
        if plain_place is None:
            continue
        # Not mkdtemp, which on Windows goes on trying other names in a folder that it may not write to.
        folder = plain_place / f"{SCRATCH_PREFIX}{os.urandom(8).hex()}"
        try:
            folder.mkdir(mode=0o700)
        except OSError:
            continue
        yield folder


def _new_plain_folder(path: Path) -> Path:
    for folder in _new_plain_folders(path):
        return folder
    raise RiskmapError(
        f"the NetCDF library cannot open {path}, as its path has accents or other letters beyond English, and no "
        "folder without them can be written to. Make one, such as C:\\riskmap, and set RISKMAP_CACHE to it."
    )


@functools.cache
def _lasting_copy(stamp: Stamp) -> Path:
    """Kept until the program ends, as a file is opened anew for each tile."""
    path = Path(stamp.path)
    folder = _new_plain_folder(path)
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    note(f"{path.name} is read from a temporary copy; a path without accents would spare that")
    try:
        return Path(shutil.copyfile(path, folder / PLAIN_NAME))
    except OSError as error:
        shutil.rmtree(folder, ignore_errors=True)
        raise RiskmapError(
            f"the NetCDF library cannot open {path}, as its path has accents or other letters beyond English, and "
            f"copying it to {folder.parent} failed ({error.strerror}). Move it to a path without such letters."
        ) from None
