"""Keeps other web sites out, and the page from loading anything but its own files."""

from tornado.web import HTTPError, RequestHandler

ADDRESS = "127.0.0.1"

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; "
        "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
        "require-trusted-types-for 'script'"
    ),
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
_HTTP_PORT = 80  # which browsers leave out


class Guarded(RequestHandler):
    """The base of every handler."""

    def set_default_headers(self) -> None:
        for name, value in _HEADERS.items():
            self.set_header(name, value)

    def prepare(self) -> None:
        # Any site can make its own name point to this machine, but it cannot forge these two.
        port, headers = self.settings["port"], self.request.headers
        suffix = "" if port == _HTTP_PORT else f":{port}"
        host = headers.get("Host", "").lower()
        if host not in (f"{ADDRESS}{suffix}", f"localhost{suffix}"):
            raise HTTPError(403)
        if headers.get("Origin", f"http://{host}").lower() != f"http://{host}":
            raise HTTPError(403)
