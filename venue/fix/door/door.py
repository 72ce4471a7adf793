"""The listening socket: TLS, limits on connections, and the wait for a Logon."""

import asyncio
import socket
from collections import Counter
from collections.abc import Awaitable, Callable

import structlog

from venue.config.model import Config, FixSession
from venue.fix.diagnosis.logbook import Logbooks
from venue.fix.door.connection import Connection, in_words
from venue.fix.door.logons import Logons, Refused, Vet
from venue.fix.wire.inbound import Inbound
from venue.runtime.listening import listen, server_context

log = structlog.get_logger()

# Takes a connection whose first message has proved who it is, or raises `Refused`.
Admit = Callable[[FixSession, Connection, Inbound, str], Awaitable[None]]
_CROWDED = Refused("too_many_connections", "the venue is at `fix.max_connections` or `fix.max_pending_logons`")


class Door:
    def __init__(self, config: Config, admit: Admit, logbooks: Logbooks, vet: Vet | None = None) -> None:
        self.refusals: Counter[str] = Counter()  # by code
        self._limits = config.fix
        self._admit, self._logbooks = admit, logbooks
        self._tls = server_context(config.fix.tls)
        self._logons = Logons(config, vet)
        self._accepting: asyncio.Task[None] | None = None
        self._pending: dict[asyncio.Task[None], Connection] = {}  # oldest first
        self._admitted: set[Connection] = set()

    def open(self) -> int:
        """Listen, and return the port."""
        listener = listen(self._limits.listen)
        self._accepting = asyncio.create_task(self._accept(listener))
        self._accepting.add_done_callback(lambda _: listener.close())
        return int(listener.getsockname()[1])

    async def shut(self) -> None:
        """Stop listening, and turn away those that have not logged on."""
        tasks = [*self._pending, *([self._accepting] if self._accepting else [])]
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)
        self._logons.close()

    def reconfigure(self, config: Config) -> None:
        """New limits, passwords and certificates apply to later connections. The address stays."""
        self._tls = server_context(config.fix.tls)
        self._limits = config.fix
        self._logons.config = config

    async def _accept(self, listener: socket.socket) -> None:
        loop = asyncio.get_running_loop()
        while True:
            try:
                client, (host, *_) = await loop.sock_accept(listener)
            except OSError as error:  # out of file descriptors, say
                log.warning("could not accept a fix connection", cause=error.strerror)
                await asyncio.sleep(0.1)
                continue
            if self._make_room():
                connection = Connection()
                task = asyncio.create_task(self._receive(client, host, connection))
                self._pending[task] = connection
                task.add_done_callback(lambda task: self._pending.pop(task, None))
            else:
                self._note(_CROWDED, host)
                client.close()
            await asyncio.sleep(0)

    def _make_room(self) -> bool:
        """At a limit the oldest silent connection gives way, so that idle ones cannot keep a client out."""
        pending, limits = len(self._pending), self._limits
        if pending < limits.max_pending_logons and pending + len(self._admitted) < limits.max_connections:
            return True
        for task, connection in self._pending.items():
            if not connection.first.done():
                del self._pending[task]
                task.cancel()
                self._note(_CROWDED, connection.host)
                return True
        return False

    async def _receive(self, client: socket.socket, host: str, connection: Connection) -> None:
        loop = asyncio.get_running_loop()
        transport = None
        try:
            async with asyncio.timeout(self._limits.logon_timeout_s):
                _tune(client)
                transport, _ = await loop.connect_accepted_socket(lambda: connection, client, ssl=self._tls)
                text = await connection.first
                settings, logon = await self._logons.check(text, connection)
                await self._admit(settings, connection, logon, text or "")
            if not connection.closed:
                self._admitted.add(connection)
                connection.on_closed = lambda: self._admitted.discard(connection)
            transport = None
        except Refused as refusal:
            self._note(refusal, host)
            if logout := refusal.logout(self._logons.config.comp_id):
                connection.write(logout)
                connection.close()
                transport = None
        except TimeoutError:
            what = "only part of a message came: check BodyLength(9)" if connection.is_mid_message else "no Logon came"
            self._note(Refused("timeout", f"in {self._limits.logon_timeout_s} seconds {what}"), host)
        except OSError as error:
            self._note(Refused("tls" if self._tls else "not_a_logon", f"no Logon came: {in_words(error)}"), host)
        finally:
            if transport:
                connection.abort()

    def _note(self, refusal: Refused, host: str) -> None:
        self.refusals[refusal.code] += 1
        self._logbooks.refused(refusal.session, refusal.code, refusal.cause, host)


def _tune(client: socket.socket) -> None:
    client.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    client.setsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE, 1)
