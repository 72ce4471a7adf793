"""The few calls of JetStream's API that the venue uses. It makes no consumers, so the servers keep nothing for it."""

import asyncio
import base64
from collections.abc import Awaitable, Callable
from typing import Any, NamedTuple, TypeVar

import msgspec
import structlog

from venue.cluster.errors import ClusterError, Unavailable
from venue.cluster.jetstream.connection import Connection, status_of
from venue.cluster.tasks import now_s
from venue.config.model import Cluster

log = structlog.get_logger()
T = TypeVar("T")
REPLICAS = 3
RETRY_S = 0.05
READ_MESSAGES, READ_BYTES = 500, 2**20
SETTING_UP_TIMEOUT_S = 2
# NATS gives each direct read to any replica, by chance, and a damaged one skips what it has lost without a word.
MOST_ASKS = 40
_REFILL = "stop that NATS server, empty its store_dir and start it again"
_QUIET_S = 60
_NO_MESSAGE, _NO_STREAM, _WRONG_SEQUENCE = 10037, 10059, (10071, 10164)
_NO_ROOM = (10023, 10047)
# What the venue's guarantees rest on. The server leaves out a setting that is zero, false or its default.
_REQUIRED = {
    "storage": "file",
    "num_replicas": REPLICAS,
    "retention": "limits",
    "discard": "old",
    "allow_direct": True,
    "deny_delete": True,
    "deny_purge": True,
    "max_age": 0,
    "no_ack": False,
}


class Stored(NamedTuple):
    seq: int
    data: bytes


class Info(NamedTuple):
    first_seq: int
    last_seq: int
    size_bytes: int
    server: str  # the one that leads the stream
    current_replicas: int


class Refused(Unavailable):
    def __init__(self, code: int, description: str) -> None:
        super().__init__(f"NATS refused: {description}")
        self.code = code


class Stream:
    """Every call raises Unavailable if it may work later, and ClusterError if it will not."""

    def __init__(self, settings: Cluster, name: str, subject: str, limits: dict[str, Any]) -> None:
        self.name, self.subject = name, subject
        self.connection = Connection(settings)
        self.damaged_reads = 0
        self._limits, self._warned_s = limits, -float(_QUIET_S)

    @classmethod
    def of_group(cls, settings: Cluster) -> "Stream":
        subject = f"venue.{settings.name}.record.{settings.group}"
        limits = {"subjects": [subject], "max_bytes": settings.retention_bytes}
        return cls(settings, f"VENUE_{settings.name}_{settings.group}", subject, limits)

    @classmethod
    def shared(cls, settings: Cluster) -> "Stream":
        """Keeps the latest message of each subject under its own."""
        subject = f"venue.{settings.name}.shared"
        limits = {"subjects": [f"{subject}.>"], "max_msgs_per_subject": 1}
        return cls(settings, f"VENUE_{settings.name}", subject, limits)

    async def create(self) -> None:
        """Or, if it is there, bring its settings up to date."""
        config = {"name": self.name, **_REQUIRED, **self._limits}
        try:
            await self._call("UPDATE", config, SETTING_UP_TIMEOUT_S)
        except Refused as refusal:
            if refusal.code != _NO_STREAM:
                raise
            await self._call("CREATE", config, SETTING_UP_TIMEOUT_S)

    async def info(self) -> Info:
        try:
            answer = await self._call("INFO", {})
        except Refused as refusal:
            if refusal.code == _NO_STREAM:
                raise ClusterError(f"NATS has no stream {self.name}: run `venue cluster init`") from None
            raise
        config, state, cluster = answer["config"], answer["state"], answer.get("cluster", {})
        if wrong := [key for key, wanted in _REQUIRED.items() if config.get(key, False) != wanted]:
            raise ClusterError(f"stream {self.name} has unsafe settings ({', '.join(wrong)}): run `venue cluster init`")
        if not cluster.get("leader"):
            raise self.connection.unavailable("the NATS servers are choosing a leader for the stream")
        current = 1 + sum(bool(replica.get("current")) for replica in cluster.get("replicas", ()))
        return Info(state["first_seq"], state["last_seq"], state["bytes"], cluster["leader"], current)

    async def append(self, data: bytes, after_seq: int) -> bool:
        """Store it as message `after_seq + 1`. False if that place is taken, or is about to be."""
        seq = await self._publish(self.subject, data, {"Nats-Expected-Last-Sequence": str(after_seq)})
        if seq not in (None, after_seq + 1):
            raise ClusterError(f"NATS stored a message of {self.name} as {seq}, when asked for {after_seq + 1} only")
        return seq is not None

    async def put(self, key: str, data: bytes, replacing_seq: int | None = None) -> int | None:
        """Its sequence number, or None if the key's message is no longer `replacing_seq`."""
        headers = None if replacing_seq is None else {"Nats-Expected-Last-Subject-Sequence": str(replacing_seq)}
        return await self._publish(f"{self.subject}.{key}", data, headers)

    async def message(self, seq: int) -> Stored | None:
        """Asks the stream's leading server, which shows only what a majority has stored."""
        return await self._get({"seq": seq})

    async def next_under(self, key: str, after_seq: int) -> Stored | None:
        return await self._get({"seq": after_seq + 1, "next_by_subj": f"{self.subject}.{key}"})

    async def latest(self, key: str) -> Stored | None:
        """From whichever replica has it."""
        for _ in range(MOST_ASKS):
            if found := (await self._read_any({"seq": 1, "batch": 1, "next_by_subj": f"{self.subject}.{key}"}))[0]:
                return found[0]
        return None

    async def read(self, after_seq: int, most: int = READ_MESSAGES, expected: bool = False) -> tuple[list[Stored], int]:
        """The next few messages, with no gap among them, and how many follow.

        They begin further on only if no replica has the next. Any replica answers, with what a majority has but maybe
        late, so unless the next is `expected`, an answer of none is believed.
        """
        request, nearest = {"seq": after_seq + 1, "batch": most, "max_bytes": READ_BYTES}, list[Stored]()
        for _ in range(MOST_ASKS):
            messages, pending = await self._read_any(request)
            if not (messages or expected or nearest):
                return [], 0
            if messages and messages[0].seq == after_seq + 1:
                run = [stored for seq, stored in enumerate(messages, after_seq + 1) if stored.seq == seq]
                if nearest or len(run) < len(messages):
                    await self._note_damage(run[0].seq if nearest else run[-1].seq + 1)
                return run, pending + len(messages) - len(run)
            nearest = sorted([*nearest, *messages[:1]])[:1]
        return nearest, 0

    async def aclose(self) -> None:
        await self.connection.close()

    async def _read_any(self, request: dict[str, Any]) -> tuple[list[Stored], int]:
        subject, payload = f"$JS.API.DIRECT.GET.{self.name}", msgspec.json.encode(request)
        replies = await self.connection.request(subject, payload, is_last=lambda reply: bool(status_of(reply)))
        messages = [Stored(int((reply.headers or {})["Nats-Sequence"]), reply.data) for reply in replies[:-1]]
        return messages, int((replies[-1].headers or {}).get("Nats-Num-Pending", 0))

    async def _note_damage(self, seq: int) -> None:
        """A direct read does not say who answered it, but the leading server can be asked apart."""
        self.damaged_reads += 1
        if now_s() - self._warned_s < _QUIET_S:
            return
        self._warned_s, leader = now_s(), (await self.info()).server
        which = f"each server but {leader}, one at a time" if await self.message(seq) else f"server {leader}"
        log.warning("nats_replica_damaged", stream=self.name, message=seq, remedy=f"for {which}: {_REFILL}")

    async def _publish(self, subject: str, data: bytes, headers: dict[str, str] | None) -> int | None:
        try:
            return int((await self._ask(subject, data, headers))["seq"])
        except Refused as refusal:
            if refusal.code in _WRONG_SEQUENCE:
                return None
            raise

    async def _get(self, request: dict[str, Any]) -> Stored | None:
        try:
            message = (await self._call("MSG.GET", request))["message"]
        except Refused as refusal:
            if refusal.code == _NO_MESSAGE:
                return None
            raise
        return Stored(message["seq"], base64.b64decode(message.get("data", "")))

    async def _call(self, verb: str, request: dict[str, Any], timeout_s: float = 0) -> Any:
        try:
            return await self._ask(f"$JS.API.STREAM.{verb}.{self.name}", msgspec.json.encode(request), None, timeout_s)
        except Refused as refusal:
            if refusal.code in _NO_ROOM:
                raise ClusterError(f"the NATS servers have no room for {self.name}: lower `retention_bytes`") from None
            raise

    async def _ask(self, subject: str, data: bytes, headers: dict[str, str] | None, timeout_s: float = 0) -> Any:
        [reply] = await self.connection.request(subject, data, headers, timeout_s=timeout_s)
        answer = msgspec.json.decode(reply.data)
        if error := answer.get("error"):
            if error.get("code", 0) >= 500:
                self.connection.doubt_server()
            raise Refused(error.get("err_code", 0), error.get("description", ""))
        return answer


async def persevere(attempt: Callable[[], Awaitable[T]], patience_s: float) -> T:
    """Try until NATS answers, or raise the last Unavailable."""
    until_s = now_s() + patience_s
    while True:
        try:
            return await attempt()
        except Unavailable:
            if now_s() > until_s:
                raise
        await asyncio.sleep(RETRY_S)


def if_it_lasts(info: Info) -> str:
    return f"If this lasts, server {info.server} may be damaged: {_REFILL}"
