"""One file over HTTP, going on from the part that an earlier try or run left."""

import contextlib
import json
from collections.abc import Iterator
from dataclasses import dataclass
from http import HTTPStatus
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from riskmap.climate.providers.failures import CUT_OFF, Failure, connection_failure, refusal
from riskmap.common.errors import note
from riskmap.common.files import discard, write_text
from riskmap.common.progress import progress

if TYPE_CHECKING:
    import requests

BYTES_A_BLOCK = 16 * 1024  # a stall loses the block under way, so it is small


class Edition(NamedTuple):
    """What tells a server's file from another of the same name."""

    validator: str  # its ETag or its date
    size: int


@dataclass(frozen=True)
class Part:
    """As much of a file as has arrived, with a record of its edition beside it."""

    path: Path

    @property
    def _record(self) -> Path:
        return self.path.with_name("edition.json")

    @property
    def edition(self) -> Edition | None:
        try:
            return Edition(**json.loads(self._record.read_bytes()))
        except (OSError, ValueError, TypeError):
            return None

    @property
    def resumable_bytes(self) -> int:
        return self.path.stat().st_size if self.edition and self.path.exists() else 0

    def start(self, edition: Edition | None) -> None:
        """Emptied first, so that a record never vouches for another edition's bytes."""
        self._record.unlink(missing_ok=True)
        self.path.write_bytes(b"")
        if edition:
            write_text(self._record, json.dumps(edition._asdict()))

    def discard(self) -> None:
        discard(self._record)
        discard(self.path)


@contextlib.contextmanager
def _asking(address: str, headers: dict[str, str], timeout: float) -> Iterator["requests.Response"]:
    """`timeout` is the seconds of silence that end it; a slow link may take as long as it needs."""
    import requests

    try:
        # Ranges count the bytes as sent, so they must not be compressed on the way.
        headers = headers | {"Accept-Encoding": "identity"}
        with requests.get(address, headers=headers, stream=True, timeout=timeout) as response:
            yield response
    except requests.RequestException as error:
        raise connection_failure(error) from None


def require_served(address: str, timeout: float) -> None:
    """Ask for one byte, to hear of any refusal in the server's own words."""
    with _asking(address, {"Range": "bytes=0-0"}, timeout) as response:
        if not response.ok:
            raise refusal(response)


def transfer(address: str, part: Part, timeout: float, megabytes: float, licence: str) -> None:
    """Complete `part`. `megabytes` is an estimate, for where the server gives no size."""
    if part.resumable_bytes and _resume(address, part, timeout):
        return
    with _asking(address, {}, timeout) as response:
        if not response.ok:
            raise refusal(response)
        _receive_whole(response, part, megabytes, licence)


def _resume(address: str, part: Part, timeout: float) -> bool:
    """False if the server has another edition by now, or cannot send the rest alone."""
    edition, held = part.edition, part.resumable_bytes
    assert edition
    if held >= edition.size:
        return held == edition.size
    with _asking(address, {"Range": f"bytes={held}-", "If-Range": edition.validator}, timeout) as response:
        if not response.ok and response.status_code != HTTPStatus.REQUESTED_RANGE_NOT_SATISFIABLE:
            raise refusal(response)
        # Some servers honour Range and pass over If-Range, so the answer is checked too.
        is_the_rest = (
            response.status_code == HTTPStatus.PARTIAL_CONTENT
            and response.headers.get("Content-Range", "").startswith(f"bytes {held}-")
            and response.headers["Content-Range"].endswith(f"/{edition.size}")
            and _validator(response) in (edition.validator, "")
            and not _is_compressed(response)
        )
        if is_the_rest:
            note(f"going on with {part.path.name} from {held / 1e6:,.1f} of {edition.size / 1e6:,.1f} MB")
            _append(response, part.path, edition.size)
        return is_the_rest


def _receive_whole(response: "requests.Response", part: Part, megabytes: float, licence: str) -> None:
    length = response.headers.get("Content-Length", "")
    size = int(length) if length.isdecimal() and not _is_compressed(response) else 0
    validator = _validator(response)
    part.start(Edition(validator, size) if validator and size else None)
    shown = f"{size / 1e6:,.1f}" if size else f"about {megabytes:,.0f}"
    note(f"downloading {part.path.name}, {shown} MB. {licence}")
    _append(response, part.path, size)


def _validator(response: "requests.Response") -> str:
    """A weak ETag does not promise the same bytes."""
    tag = response.headers.get("ETag", "")
    return tag if tag and not tag.startswith("W/") else response.headers.get("Last-Modified", "")


def _is_compressed(response: "requests.Response") -> bool:
    return response.headers.get("Content-Encoding", "identity").lower() != "identity"


def _append(response: "requests.Response", path: Path, size: int) -> None:
    """`size` is that of the whole file, or 0 if unknown."""
    with path.open("ab") as file, progress(path.name, size or None) as advance:
        advance(file.tell())
        for block in response.iter_content(BYTES_A_BLOCK):
            advance(file.write(block))
    if path.stat().st_size < size:
        raise Failure(CUT_OFF)
