"""Serves its folder on loopback, with ranges. Each word in the file `faults` spoils one answer."""

import re
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        with Path("requests").open("a") as log:
            print(self.path, file=log)
        path, faults = Path(self.path.partition("?")[0].lstrip("/")), Path("faults")
        fault, _, rest = (faults.read_text() if faults.exists() else "").partition(" ")
        faults.write_text(rest)
        if fault == "silent":
            return time.sleep(2)
        if fault == "busy" or not path.is_file():
            return self.send_error(503 if fault else 404)
        body = path.read_bytes()
        body = {"page": b"<html>Sign in</html>", "corrupt": body[:900] + b"damage" + body[906:]}.get(fault, body)
        wanted = re.fullmatch(r"bytes=(\d+)-(\d+)", self.headers.get("Range", ""))
        self.send_response(206 if wanted else 200)
        if wanted:
            start, stop = int(wanted[1]), min(int(wanted[2]) + 1, len(body))
            self.send_header("Content-Range", f"bytes {start}-{stop - 1}/{len(body)}")
            body = body[start:stop]
        self.send_header("Content-Length", len(body))
        self.end_headers()
        if self.command == "GET":
            self.send_body(body, fault)

    def send_body(self, body, fault):
        half = len(body) // 2
        if fault == "slow":
            for start in range(0, len(body), half // 4 + 1):
                self.wfile.write(body[start : start + half // 4 + 1])
                time.sleep(0.3)
            return
        self.wfile.write(body[:half] if fault in ("cut", "stalled") else body)
        if fault == "stalled":
            time.sleep(60)

    do_HEAD = do_GET

    def log_message(self, *_):
        pass


server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
print(server.server_port, flush=True)
server.serve_forever()
