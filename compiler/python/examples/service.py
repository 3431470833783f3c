"""A web service that checks each request against `access.lp`, and says why it refuses one.

    python service.py 8000
    curl -H 'X-User: ann' localhost:8000/src/prod/keys

The user is taken from a header, as it would be behind a proxy that has checked who they are.
"""

import posixpath
import sys
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from urllib.parse import unquote, urlsplit

import obvert

GOAL = "allowed(User, Path)"
RULES = obvert.Program.from_file(Path(__file__).with_name("access.lp"))


def decide(user: str, path: str) -> tuple[HTTPStatus, str]:
    try:
        if RULES.holds(GOAL, User=user, Path=path, timeout=1):
            return HTTPStatus.OK, f"here is {path}\n"
        return HTTPStatus.FORBIDDEN, RULES.explain(GOAL, User=user, Path=path, timeout=1)
    except obvert.Error as error:
        # No verdict is no permission.
        return HTTPStatus.INTERNAL_SERVER_ERROR, f"{error}\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self) -> None:
        # The rules compare text, so `/src/x/../prod` has to become `/src/prod` first.
        path = posixpath.normpath(unquote(urlsplit(self.path).path))
        status, text = decide(self.headers.get("X-User", ""), path)
        self.send_response(status)
        self.send_header("Content-Type", "text/plain; charset=utf-8")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.end_headers()
        self.wfile.write(text.encode())


if __name__ == "__main__":
    ThreadingHTTPServer(("127.0.0.1", int(sys.argv[1])), Handler).serve_forever()
