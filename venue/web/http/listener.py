"""The listening socket, on the venue's own loop. A connection counts from its first packet, before any handshake."""

import asyncio
import logging
import resource
import socket
import ssl
from collections import Counter
from contextlib import suppress

import structlog
from starlette.types import ASGIApp
from uvicorn.config import Config
from uvicorn.server import ServerState

from venue.config.model import HttpServer, MetricsServer
from venue.runtime.listening import listen, server_context
from venue.web.http.connection import HEAD_TIMEOUT_S, Connection, last_words

log = structlog.get_logger()
MOST_CONNECTIONS = 2000
IDLE_TIMEOUT_S = 75
STOP_GRACE_S = 1
_CROWDED = last_words("429 Too Many Requests", "rate_limit", "there are too many connections")

SECURITY_HEADERS = {
    "content-security-policy": "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data:; "
    "font-src 'self'; connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
    "cache-control": "no-store",
    "x-content-type-options": "nosniff",
    "x-frame-options": "DENY",
    "referrer-policy": "no-referrer",
    "cross-origin-opener-policy": "same-origin",
    "cross-origin-resource-policy": "same-origin",
    "permissions-policy": "camera=(), microphone=(), geolocation=()",
}
_TLS_HEADERS = {"strict-transport-security": "max-age=31536000"}


class Listener:
    def __init__(self, app: ASGIApp) -> None:
        # Its warnings are about what clients send, so anyone could fill the log with them.
        logging.getLogger("uvicorn.error").setLevel(logging.ERROR)
        self._config = Config(
            app, http=Connection, ws="none", lifespan="off", interface="asgi3", log_config=None, access_log=False,
            proxy_headers=False, timeout_keep_alive=IDLE_TIMEOUT_S,
        )  # fmt: skip
        self._state = ServerState()
        self._tls: ssl.SSLContext | None = None
        self._accepting: asyncio.Task[None] | None = None
        self._serving: set[asyncio.Task[None]] = set()
        self._addresses: Counter[str] = Counter()

    async def start(self, settings: HttpServer | MetricsServer) -> int:
        self._config.load()
        headers = SECURITY_HEADERS | (_TLS_HEADERS if settings.tls else {})
        self._state.default_headers = [(name.encode(), value.encode()) for name, value in headers.items()]
        self.reconfigure(settings)
        listening = listen(settings.listen)
        self._accepting = asyncio.create_task(self._accept(listening))
        self._accepting.add_done_callback(lambda _: listening.close())
        return int(listening.getsockname()[1])

    def reconfigure(self, settings: HttpServer | MetricsServer) -> None:
        """A new certificate applies to later connections. The address stays."""
        self._tls = server_context(settings.tls)

    async def stop(self) -> None:
        """Let the answers in hand go out, briefly, and then drop whatever is left."""
        if self._accepting is None:
            return
        self._accepting.cancel()
        for connection in list(self._state.connections):
            connection.shutdown()
        if self._state.tasks:
            await asyncio.wait(self._state.tasks, timeout=STOP_GRACE_S)
        for connection in list(self._state.connections):
            connection.transport.abort()
        tasks = {self._accepting, *self._serving, *self._state.tasks}
        for task in tasks:
            task.cancel()
        await asyncio.wait(tasks, timeout=STOP_GRACE_S)

    async def _accept(self, listening: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        while True:
            try:
                client, (address, *_) = await loop.sock_accept(listening)
            except OSError as error:
                log.warning("http_accept_failed", cause=error.strerror)
                await asyncio.sleep(0.5)
                continue
            most = _most_connections()
            if len(self._serving) < most and self._addresses[address] < most // 2:
                self._addresses[address] += 1
                self._serving.add(task := asyncio.create_task(self._serve(client, address)))
                task.add_done_callback(self._serving.discard)
            else:
                with client, suppress(OSError):
                    client.send(b"" if self._tls else _CROWDED)
            await asyncio.sleep(0)

    async def _serve(self, client: socket.socket, address: str) -> None:
        connection = Connection(self._config, self._state)
        try:
            client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            await asyncio.get_running_loop().connect_accepted_socket(
                lambda: connection, client, ssl=self._tls, ssl_handshake_timeout=HEAD_TIMEOUT_S if self._tls else None
            )
            await connection.closed.wait()
        except OSError:  # it hung up, or its handshake failed
            client.close()
        finally:
            self._addresses[address] -= 1
            if not self._addresses[address]:
                del self._addresses[address]


def _most_connections() -> int:
    """Never more than half of the process's files, which the record and FIX need too."""
    files = resource.getrlimit(resource.RLIMIT_NOFILE)[0]
    return MOST_CONNECTIONS if files == resource.RLIM_INFINITY else min(MOST_CONNECTIONS, files // 2)
