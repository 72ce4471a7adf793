"""A standby's ports: HTTP says how it is, and FIX is kept free but takes no connection."""

import os
import socket
from collections.abc import Callable

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route, Router

from venue.cluster.errors import ClusterError
from venue.config.model import Address, Config
from venue.web.dispatch import error_response, json_response
from venue.web.http.errors import ApiError
from venue.web.http.listener import Listener
from venue.web.pages import metrics_listener, metrics_route


class Lobby:
    def __init__(self, config: Config, render_metrics: Callable[[], bytes]) -> None:
        async def health(_: Request) -> Response:
            return json_response({"status": "ok"})

        elsewhere = error_response(ApiError("unavailable", "this node is a standby"))
        routes = [Route("/healthz", health), *([] if config.metrics else [metrics_route(render_metrics)])]
        self._listener = Listener(Router(routes, redirect_slashes=False, default=elsewhere))
        self._config, self._metrics = config, metrics_listener(render_metrics)
        self._fix: socket.socket | None = None

    async def open(self) -> tuple[int, int | None]:
        """Returns the HTTP port and any for metrics. A FIX port that is busy is found now, and not at a takeover."""
        config, metrics_port = self._config, None
        name, address = "FIX", config.fix.listen
        try:
            self._reserve(address)
            if config.metrics:
                name, address = "metrics", config.metrics.listen
                metrics_port = await self._metrics.start(config.metrics)
            name, address = "HTTP", config.http.listen
            return await self._listener.start(config.http), metrics_port
        except OSError as error:
            cause = os.strerror(error.errno) if error.errno and error.errno > 0 else error.strerror
            raise ClusterError(f"cannot serve {name} on {address.host}:{address.port}: {cause}") from None

    def reconfigure(self, config: Config) -> None:
        self._listener.reconfigure(config.http)
        if config.metrics:
            self._metrics.reconfigure(config.metrics)

    async def close(self) -> None:
        if self._fix:
            self._fix.close()
        await self._listener.stop()
        await self._metrics.stop()

    def _reserve(self, address: Address) -> None:
        family, kind, _, _, where = socket.getaddrinfo(address.host, address.port, type=socket.SOCK_STREAM)[0]
        self._fix = socket.socket(family, kind)
        self._fix.setsockopt(socket.SOL_SOCKET, socket.SO_REUSEADDR, 1)
        self._fix.bind(where)
