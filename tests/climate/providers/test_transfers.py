"""Resuming, waiting and explaining, against a server on loopback that follows a script."""

import contextlib
import email.utils
import errno
import io
import shutil
import ssl
import subprocess
import threading
import time
import zipfile
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from types import SimpleNamespace

import numpy as np
import pytest

from riskmap import RiskmapError
from riskmap.climate.grids.zips import unzipped
from riskmap.climate.providers import downloads
from riskmap.climate.providers.downloads import Download, fetch
from riskmap.common.cache import cache_folder

SIZE = 200_000


def a_zip(seed):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        archive.writestr(zipfile.ZipInfo("values"), np.random.default_rng(seed).bytes(SIZE))
    return packed.getvalue()


class Handler(BaseHTTPRequestHandler):
    """Each request takes the next step of the server's script: a way to misbehave, or an answer."""

    def do_GET(self):
        site = self.server
        step = site.script.pop(0) if site.script else ""
        start = int(self.headers.get("Range", "bytes=0-").removeprefix("bytes=").partition("-")[0])
        site.starts.append(start)
        if isinstance(step, tuple):
            return self.answer(*step)
        is_outdated = self.headers.get("If-Range") not in site.validators.values() and step != "ignores If-Range"
        if is_outdated or step == "ignores Range":
            start = 0
        span = {"Content-Range": f"bytes {start}-{len(site.body) - 1}/{len(site.body)}"} if start else {}
        self.answer(206 if start else 200, site.validators | span, site.body[start:], step)

    def answer(self, status, headers, body, step=""):
        self.send_response(status)
        for name, value in (headers | {"Content-Length": len(body)}).items():
            self.send_header(name, value)
        self.end_headers()
        if step == "slow":
            for start in range(0, len(body), SIZE // 8):
                self.wfile.write(body[start : start + SIZE // 8])
                time.sleep(0.1)
            return
        self.wfile.write(body[: SIZE // 6] if step in ("cut", "stall") else body)
        if step == "stall":
            time.sleep(2)

    def log_message(self, *_):
        pass


@contextlib.contextmanager
def serving(certificate=None):
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        if certificate:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(*certificate)
            server.socket = context.wrap_socket(server.socket, server_side=True)
        server.script, server.starts, server.body, server.validators = [], [], a_zip(0), {"ETag": '"first"'}
        address = f"{'https' if certificate else 'http'}://127.0.0.1:{server.server_port}/a.zip"
        server.download = Download(address, cache_folder() / "downloads" / "worldclim" / "a.zip", "", 1)
        threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
        try:
            yield server
        finally:
            server.shutdown()


@pytest.fixture(autouse=True)
def pauses(monkeypatch):
    """The seconds for which the downloads would have slept."""
    slept = []
    monkeypatch.setenv("NO_PROXY", "127.0.0.1")
    monkeypatch.setattr(downloads, "time", SimpleNamespace(sleep=lambda pause: slept.append(pause) or time.sleep(0.01)))
    return slept


@pytest.fixture
def site():
    with serving() as server:
        yield server


def assert_arrives(site):
    fetch(site.download)
    assert site.download.path.read_bytes() == site.body
    assert not list((cache_folder() / "unfinished").iterdir())


def leave_a_part(site):
    site.script = ["cut", (404, {}, b"")]
    with pytest.raises(RiskmapError, match="Run the command again to go on"):
        fetch(site.download)
    assert not site.download.path.exists()


@pytest.mark.parametrize("validators", [{"ETag": '"a"'}, {"Last-Modified": "Mon, 01 Jan 2024 00:00:00 GMT"}])
def test_a_link_that_keeps_breaking_gets_there_in_the_end(site, validators):
    site.script, site.validators = ["cut"] * 6, validators
    assert_arrives(site)
    assert len(site.starts) == 7 and site.starts == sorted(set(site.starts))


def test_the_next_run_goes_on_from_the_part(site):
    leave_a_part(site)
    assert_arrives(site)
    assert site.starts[-1] > 0


@pytest.mark.parametrize("step", ["", "ignores If-Range", "ignores Range", (416, {}, b"")])
def test_two_editions_are_never_spliced(site, step, pauses):
    leave_a_part(site)
    site.body, site.validators, site.script = a_zip(1), {"ETag": '"second"'}, [step]
    pauses.clear()
    assert_arrives(site)
    assert not pauses  # so it was seen at once, not by the check of the zip


def test_a_server_without_ranges_is_not_tried_for_ever(site):
    site.script = [(200, site.validators, site.body, "cut")] * 20
    with pytest.raises(RiskmapError, match="cut off"):
        fetch(site.download)
    assert site.script and not site.download.path.exists()


@pytest.mark.parametrize("validators", [{}, {"ETag": 'W/"weak"'}])
def test_without_a_validator_it_starts_afresh(site, validators):
    site.script, site.validators = ["cut"], validators
    assert_arrives(site)
    assert site.starts == [0, 0]


def test_a_stall_times_out_and_a_slow_link_does_not(site, monkeypatch):
    monkeypatch.setattr(downloads, "TIMEOUT", 0.5)
    site.script = ["stall", "slow"]
    assert_arrives(site)
    assert len(site.starts) == 2 and site.starts[1] > 0


def test_retry_after_is_honoured_within_bounds(site, pauses):
    in_a_minute = email.utils.formatdate(time.time() + 60, usegmt=True)
    site.script = [(429, {"Retry-After": "7200"}, b"")]
    with pytest.raises(RiskmapError, match="come back in 120 minutes"):
        fetch(site.download)
    site.script = [(429, {"Retry-After": "30"}, b""), (503, {"Retry-After": in_a_minute}, b"")]
    assert_arrives(site)
    assert pauses == [30, pytest.approx(60, abs=10)]


@pytest.mark.parametrize("window", [None, (0, 0, 1, 1)])
@pytest.mark.parametrize(
    "body",
    [
        b'{"header": "Failed", "messages": ["Data start in 1981."]}',
        b'{"error": true, "reason": "Data start in 1981."}',
        b"<html><head><style>p {}</style></head><p>Data start\n in 1981.</p></html>",
        b"\x1bData start in 1981.",
    ],
)
def test_the_servers_own_reason_is_shown(site, body, window):
    site.script = [(422, {}, body)]
    with pytest.raises(RiskmapError, match=r'422 .*: "Data start in 1981."'):
        fetch(replace(site.download, window=window))
    assert len(site.starts) == 1


@pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl to make a certificate")
def test_a_certificate_failure_is_named_and_its_fix_works(tmp_path, monkeypatch, pauses):
    certificate, key = tmp_path / "certificate.pem", tmp_path / "key.pem"
    command = "openssl req -x509 -newkey rsa:2048 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1"
    subprocess.run([*command.split(), "-out", certificate, "-keyout", key], check=True, capture_output=True)
    with serving((certificate, key)) as site:
        for window in (None, (0, 0, 1, 1)):
            with pytest.raises(RiskmapError, match=r"certificate could not be verified.*REQUESTS_CA_BUNDLE"):
                fetch(replace(site.download, window=window))
        assert not pauses
        monkeypatch.setenv("REQUESTS_CA_BUNDLE", str(certificate))
        assert_arrives(site)


def test_two_runs_make_one_download(site):
    site.script = ["slow"]
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(fetch, [site.download] * 2))
    assert site.download.path.read_bytes() == site.body and len(site.starts) == 1


def test_a_cache_without_locks_still_resumes_within_a_run(site, monkeypatch):
    def refuse(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr(pytest.importorskip("fcntl"), "flock", refuse)
    site.script = ["cut"]
    assert_arrives(site)
    assert site.starts[1] > 0


def test_clearing_the_cache_deletes_only_what_riskmap_put_there(cli, site):
    cache = cache_folder()
    fetch(site.download)
    unzipped(site.download.path)
    (cache / "unzipped" / f"{'0' * 20}.idx").touch()
    replaced = replace(site.download, path=site.download.path.with_name("replaced.zip"))
    fetch(replaced)
    site.download = replace(site.download, path=site.download.path.with_name("b.zip"))
    leave_a_part(site)
    names = ("thesis.docx", "downloads/photo.jpg", "downloads/worldclim/by-hand.zip", "unzipped/mine/a", "receipts/tax")
    theirs = {replaced.path, *(cache / name for name in names)}
    for path in theirs:
        path.parent.mkdir(exist_ok=True)
        path.write_text("the user's")
    shown = cli("climate", "cache").out
    assert all(words in shown for words in (str(cache), "a.zip  0.2 MB\n", "unfinished", "unzipped", "leaves it"))
    assert "Deleted 0.4 MB" in cli("climate", "cache", "--clear").out
    assert {path for path in cache.rglob("*") if path.is_file()} == theirs


def test_a_cache_that_was_never_used(cli, monkeypatch, tmp_path):
    monkeypatch.setenv("RISKMAP_CACHE", str(tmp_path / "none"))
    assert "holds 0.0 MB" in cli("climate", "cache", "--clear").out
