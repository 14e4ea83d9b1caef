"""Fetching files into the user's cache. Only a whole, readable file ever gets its name there."""

import contextlib
import shutil
import time
import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from riskmap.climate.providers.checks import ends_in_missing_days, require_sound
from riskmap.climate.providers.failures import Failure
from riskmap.climate.providers.transfer import Part, require_served, transfer
from riskmap.climate.providers.windows import Bounds, fetch_window
from riskmap.common.cache import UNFINISHED, cache_folder, write_receipt
from riskmap.common.errors import RiskmapError, note, warn
from riskmap.common.files import fingerprint, rename, whole_file
from riskmap.common.locks import Taken, sole_use

PAUSES = (1.0, 4.0)  # seconds before each new try; a try that got further than any before starts them afresh
TIMEOUT = 60  # seconds of silence
SECONDS_BETWEEN_LOOKS = 1.0  # at a download that another run is making


@dataclass(frozen=True)
class Download:
    address: str
    path: Path
    licence: str
    megabytes: float  # an estimate
    window: Bounds | None = None  # in degrees, of a cloud-optimised GeoTIFF
    complete_on: date | None = None  # of a table to which the server is still adding days until then

    @property
    def is_cached(self) -> bool:
        """For good. A table that was fetched while its last year was running is not."""
        if not self.path.exists():
            return False
        if self.complete_on is None:
            return True
        fetched_on = date.fromtimestamp(self.path.stat().st_mtime)
        return fetched_on >= self.complete_on and not ends_in_missing_days(self.path)


def fetch(download: Download) -> None:
    if download.is_cached:
        return
    download.path.parent.mkdir(parents=True, exist_ok=True)
    with _own_part(download) as part:
        if download.is_cached:  # by the run that this one waited for
            return
        try:
            _keep_trying(download, part)
        except Failure as failure:
            if not download.path.exists():
                raise _giving_up(download, part, failure) from None
            fetched_on = date.fromtimestamp(download.path.stat().st_mtime)
            warn(f"{download.path.name} could not be brought up to date ({failure}); the copy of {fetched_on} is used.")
        else:
            _move_into_cache(part, download.path)


@contextlib.contextmanager
def _own_part(download: Download) -> Iterator[Part]:
    """Where the file grows, under a name that the next run will find. Two runs never add to one part."""
    unfinished = cache_folder() / UNFINISHED
    unfinished.mkdir(parents=True, exist_ok=True)
    name = fingerprint(download.address, download.window)
    with contextlib.ExitStack() as stack:
        is_guarded = _wait_for_lock(stack, unfinished / f"{name}.lock", download)
        folder = unfinished / (name if is_guarded else fingerprint(uuid.uuid4()))
        folder.mkdir(exist_ok=True)
        part = Part(folder / download.path.name)
        try:
            yield part
        finally:
            if not (is_guarded and part.resumable_bytes):
                shutil.rmtree(folder, ignore_errors=True)


def _wait_for_lock(stack: contextlib.ExitStack, lock: Path, download: Download) -> bool:
    has_said_so = False
    while True:
        try:
            return stack.enter_context(sole_use(lock))
        except Taken:
            if not has_said_so:
                note(f"waiting for another riskmap run, which is downloading {download.path.name}")
                has_said_so = True
            time.sleep(SECONDS_BETWEEN_LOOKS)


def _keep_trying(download: Download, part: Part) -> None:
    pauses, furthest = list(PAUSES), part.resumable_bytes
    while True:
        try:
            _try_once(download, part)
            return
        except Failure as failure:
            if part.resumable_bytes > furthest:
                pauses, furthest = list(PAUSES), part.resumable_bytes
            if failure.lasting or not pauses:
                raise
            pause = max(pauses.pop(0), failure.wait)
            note(f"{failure}; trying again in {pause:.0f} s")
            time.sleep(pause)


def _try_once(download: Download, part: Part) -> None:
    if download.window:
        require_served(download.address, TIMEOUT)
        note(f"downloading a window of {download.path.name}, about {download.megabytes:,.1f} MB. {download.licence}")
        part.discard()
        fetch_window(download.address, download.window, part.path, TIMEOUT)
    else:
        try:
            transfer(download.address, part, TIMEOUT, download.megabytes, download.licence)
        except OSError as error:
            raise RiskmapError(
                f"{download.path.name} could not be saved in {cache_folder()} ({error.strerror or error}). "
                "Free some space, or set RISKMAP_CACHE to another folder."
            ) from None
    try:
        require_sound(part.path)
    except Failure:
        part.discard()
        raise


def _move_into_cache(part: Part, path: Path) -> None:
    if part.path.stat().st_dev == path.parent.stat().st_dev:
        rename(part.path, path)
    else:  # the user has linked the downloads to another disk
        with whole_file(path) as partial:
            shutil.copyfile(part.path, partial)
    write_receipt(path)
    part.discard()


def _giving_up(download: Download, part: Part, failure: Failure) -> RiskmapError:
    by_hand = _path_of_whole_file(download)
    held = part.resumable_bytes
    fix = f"Run the command again to go on from the {held / 1e6:,.1f} MB that arrived, or get" if held else "Get"
    return RiskmapError(
        f"could not download {download.address} ({failure}). {fix} it another way and put it in the folder "
        f"{by_hand.parent}, named {by_hand.name}."
    )


def _path_of_whole_file(download: Download) -> Path:
    """Windows have folders of their own, beside the whole files that a user may fetch by hand."""
    if download.window:
        return download.path.parent.parent / download.address.rpartition("/")[2]
    return download.path
