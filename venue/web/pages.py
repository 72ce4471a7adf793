"""What is served without a login: the pages' files, health, readiness and metrics."""

from collections.abc import Callable
from pathlib import Path

from prometheus_client import CONTENT_TYPE_LATEST
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route, Router

from venue.web.access.pacing import Pacing
from venue.web.call import Venue
from venue.web.dispatch import error_response, json_response
from venue.web.http.errors import ApiError
from venue.web.http.listener import Listener

STATIC = Path(__file__).parent / "static"
_PAGES = {"/": "desktop/index.html", "/console": "console/index.html", "/console/": "console/index.html"}
_MEDIA = {
    ".html": "text/html",
    ".css": "text/css",
    ".js": "text/javascript",
    ".svg": "image/svg+xml",
    ".png": "image/png",
    ".csv": "text/csv",
}


def open_routes(venue: Venue) -> list[Route]:
    # Only these are ever read, so no request can name another file.
    files = {path.relative_to(STATIC).as_posix(): path for path in STATIC.rglob("*") if path.suffix in _MEDIA}

    async def file(request: Request) -> Response:
        path = files.get(request.path_params.get("name") or _PAGES.get(request.scope["path"], ""))
        if path is None:
            return error_response(ApiError("not_found", "there is no such page"))
        return Response(path.read_bytes(), media_type=_MEDIA[path.suffix])

    async def health(_: Request) -> Response:
        return _state(not venue.sequencer.stopped, "the venue has stopped")

    async def readiness(_: Request) -> Response:
        return _state(venue.service.ready and not venue.sequencer.stopped, "the venue is not serving")

    return [
        Route("/healthz", health),
        Route("/readyz", readiness),
        *([] if venue.config.metrics else [metrics_route(venue.service.metrics.render)]),
        Route("/static/{name:path}", file),
        *(Route(page, file) for page in _PAGES),
    ]


def metrics_route(render: Callable[[], bytes]) -> Route:
    pacing = Pacing()

    async def answer() -> Response:
        return Response(render(), media_type=CONTENT_TYPE_LATEST)

    async def metrics(request: Request) -> Response:
        try:
            return await pacing.run(request.client.host if request.client else "", True, answer)
        except ApiError as error:
            return error_response(error)

    return Route("/metrics", metrics)


def metrics_listener(render: Callable[[], bytes]) -> Listener:
    """For the guard `metrics`, since even a count of open orders tells a client something (DARK-4)."""
    nothing_else = error_response(ApiError("not_found", "this port serves only /metrics"))
    return Listener(Router([metrics_route(render)], redirect_slashes=False, default=nothing_else))


def _state(well: bool, otherwise: str) -> Response:
    return json_response({"status": "ok"}) if well else error_response(ApiError("unavailable", otherwise))
