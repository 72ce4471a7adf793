"""Requests to NATS, through whichever of the configured servers answers."""

import asyncio
import itertools
import ssl
from collections.abc import Callable
from contextlib import suppress

import structlog
from nats.aio.client import Client
from nats.aio.msg import Msg
from nats.errors import Error as NatsError

from venue.cluster.errors import ClusterError, Unavailable
from venue.cluster.tasks import now_s
from venue.config.model import Address, Cluster, DialTls
from venue.core.model.units import SECOND

log = structlog.get_logger()

LEAST_TIMEOUT_S, MOST_TIMEOUT_S = 0.5, 5.0
LEAST_STAY_S = 1.0  # on a server that answers, but cannot reach the stream
_NO_RESPONDERS = "503"


class Connection:
    """It never resends or buffers: after a failure the caller decides what is safe to try again."""

    def __init__(self, settings: Cluster) -> None:
        self._settings = settings
        # Short enough to change servers within one lease.
        self.timeout_s = min(max(settings.lease_us / SECOND / 3, LEAST_TIMEOUT_S), MOST_TIMEOUT_S)
        self.tls: Callable[[], DialTls | None] = lambda: settings.tls  # a node gives its latest
        self._servers = itertools.cycle(settings.servers)
        self._client: Client | None = None
        self._inbox = ""
        self._connected_s = 0.0
        self._connecting = asyncio.Lock()
        self._tokens = itertools.count()
        self._replies: dict[str, asyncio.Queue[Msg | None]] = {}
        self._closing: set[asyncio.Task[None]] = set()
        self._faults: dict[Address, str] = {}
        self._refusing: set[Address] = set()

    @property
    def connected(self) -> bool:
        return self._client is not None and self._client.is_connected

    async def request(
        self,
        subject: str,
        payload: bytes,
        headers: dict[str, str] | None = None,
        is_last: Callable[[Msg], bool] = lambda _: True,
        timeout_s: float = 0,
    ) -> list[Msg]:
        """The replies, up to the last. Raises Unavailable."""
        client = self._client if self._client and self.connected else await self._connect()
        token, replies = str(next(self._tokens)), []
        queue = self._replies[token] = asyncio.Queue()
        try:
            async with asyncio.timeout(timeout_s or self.timeout_s) as timeout:
                await client.publish(subject, payload, f"{self._inbox}.{token}", headers)
                while (reply := await queue.get()) is not None:
                    if status_of(reply) == _NO_RESPONDERS:
                        raise self.unavailable("no server answers for the stream")
                    replies.append(reply)
                    if is_last(reply):
                        return replies
                    timeout.reschedule(asyncio.get_running_loop().time() + self.timeout_s)
        except (TimeoutError, OSError, NatsError):
            self._drop(client)
        finally:
            del self._replies[token]
        raise Unavailable("NATS did not answer")

    def unavailable(self, cause: str) -> Unavailable:
        self.doubt_server()
        return Unavailable(cause)

    def doubt_server(self) -> None:
        """It may be the one that is cut off, so before long try another."""
        if self._client and now_s() - self._connected_s > LEAST_STAY_S:
            self._drop(self._client)

    async def close(self) -> None:
        if self._client:
            self._drop(self._client)
        if self._closing:
            await asyncio.wait(self._closing)

    async def _connect(self) -> Client:
        async with self._connecting:
            if self._client and self.connected:
                return self._client
            for server in itertools.islice(self._servers, len(self._settings.servers)):
                if client := await self._try(server):
                    return client
        faults = "; ".join(f"{server.host}:{server.port} {fault}" for server, fault in self._faults.items())
        # Once it has been let in, a refusal is more likely a server being reconfigured than a wrong password.
        if not self._connected_s and len(self._refusing) == len(self._settings.servers):
            raise ClusterError(f"no NATS server lets this node in: {faults}")
        raise Unavailable(f"no NATS server can be reached: {faults}")

    async def _try(self, server: Address) -> Client | None:
        client, errors = Client(), list[Exception]()

        async def note(error: Exception) -> None:
            errors[:] = [error]
            if "permissions violation" in str(error):
                log.error("nats_permission_denied", cause=str(error))

        async def lost() -> None:
            self._drop(client)

        settings, host = self._settings, f"[{server.host}]" if ":" in server.host else server.host
        tls = self.tls()
        try:
            await client.connect(
                f"nats://{host}:{server.port}",
                name=f"venue {settings.name} {settings.group} {settings.node}",
                user=settings.user or None,
                password=settings.password.plain if settings.password else None,
                tls=tls.credentials.context if tls else None,
                tls_handshake_first=tls is not None,  # so no server can talk it into plain text
                connect_timeout=self.timeout_s,  # type: ignore[arg-type]
                allow_reconnect=False,
                max_reconnect_attempts=1,
                reconnect_time_wait=0,
                error_cb=note,
                closed_cb=lost,
            )
            inbox = client.new_inbox()
            await client.subscribe(f"{inbox}.*", cb=self._receive)
        except BaseException as error:
            self._drop(client)
            if not isinstance(error, OSError | NatsError | TimeoutError):
                raise
            self._note_fault(server, errors[0] if errors else error)
            return None
        self._client, self._inbox, self._connected_s = client, inbox, now_s()
        self._faults.pop(server, None)
        return client

    def _note_fault(self, server: Address, error: Exception) -> None:
        if isinstance(error, ssl.SSLError):
            self._refusing.add(server)
            fault = f"failed the TLS handshake ({getattr(error, 'verify_message', '') or error.reason})"
        elif "authorization" in str(error).lower():
            self._refusing.add(server)
            fault = "refused the credentials"
        else:
            fault = "is not listening" if isinstance(error, ConnectionRefusedError) else "did not greet this node"
        if self._faults.get(server) != fault:
            log.warning("nats_server_unusable", server=f"{server.host}:{server.port}", cause=fault)
        self._faults[server] = fault

    async def _receive(self, message: Msg) -> None:
        if queue := self._replies.get(message.subject.rpartition(".")[2]):
            queue.put_nowait(message)

    def _drop(self, client: Client) -> None:
        if client is self._client:
            self._client = None
            for queue in self._replies.values():
                queue.put_nowait(None)
        if not client.is_closed:
            self._closing.add(task := asyncio.create_task(_close(client)))
            task.add_done_callback(self._closing.discard)


def status_of(reply: Msg) -> str:
    return reply.headers.get("Status", "") if reply.headers else ""


async def _close(client: Client) -> None:
    with suppress(Exception):  # it may never have opened, or its server may be past answering
        async with asyncio.timeout(LEAST_TIMEOUT_S):
            await client.close()
