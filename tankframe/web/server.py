"""Listening on loopback, and refusing every request that is not from our own page."""

import secrets
from pathlib import Path

import flask
from waitress.server import create_server

from tankframe.inputs.cells.tables import MOST_BYTES
from tankframe.kernel.errors import InputError, Problem
from tankframe.outputs.pages.rendering import inert
from tankframe.web.folder import Folder
from tankframe.web.routes import pages
from tankframe.web.routes.shared import THREADS

LOOPBACK = "127.0.0.1"
# Room for the form that carries the largest file.
MOST_UPLOAD = MOST_BYTES + 1_000_000
# The system's own table is not asked: on Windows it may call a script plain text, which a browser will not run.
_STATIC_TYPES = {".js": "text/javascript", ".css": "text/css"}
_HEADERS = {
    "Content-Security-Policy": "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; "
    "img-src 'self' data:; connect-src 'self'; form-action 'self'; frame-ancestors 'none'; base-uri 'none'",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}


def create_app(folder: Path, token: str, plugins_dirs: tuple[Path, ...] = ()) -> flask.Flask:
    """Every address begins with the token, which other users of the computer and other sites do not know."""
    app = flask.Flask(__name__, static_url_path=f"/{token}/static")
    app.config.update(MAX_CONTENT_LENGTH=MOST_UPLOAD, MAX_FORM_PARTS=20_000, MAX_FORM_MEMORY_SIZE=2_000_000)
    app.jinja_env.finalize, app.jinja_env.trim_blocks = inert, True
    app.extensions["folder"] = Folder(folder, plugins_dirs)
    app.register_blueprint(pages, url_prefix=f"/{token}")

    @app.before_request
    def refuse_strangers() -> flask.Response | None:
        request = flask.request
        # A site whose name is pointed at this computer still sends its own name as the host.
        is_own_host = request.host.partition(":")[0] in (LOOPBACK, "localhost")
        is_own_origin = request.headers.get("Origin", f"http://{request.host}") == f"http://{request.host}"
        has_token = secrets.compare_digest(request.path.strip("/").partition("/")[0].encode(), token.encode())
        if is_own_host and is_own_origin and has_token:
            return None
        return flask.Response("Refused. Open the address that `tankframe serve` printed.", 403, mimetype="text/plain")

    @app.after_request
    def protect(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        if flask.request.endpoint == "static" and response.status_code == 200:
            response.mimetype = _STATIC_TYPES[Path(flask.request.path).suffix.lower()]
        return response

    return app


class LocalServer:
    """It listens from the moment that it is made. `port` 0 takes a free one."""

    def __init__(self, folder: Path, port: int = 0, plugins_dirs: tuple[Path, ...] = ()) -> None:
        token = secrets.token_urlsafe(24)
        app = create_app(folder, token, plugins_dirs)
        try:
            # Up to this size the page itself can say that a file is too large.
            self._server = create_server(
                app, host=LOOPBACK, port=port, threads=THREADS, max_request_body_size=4 * MOST_UPLOAD
            )
        except OSError as error:
            raise InputError(Problem(f"port {port} cannot be used: {error.strerror}", "Leave out --port.")) from None
        self.address = f"http://{LOOPBACK}:{self._server.effective_port}/{token}/"

    def run(self) -> None:
        """Until Ctrl+C."""
        self._server.run()
