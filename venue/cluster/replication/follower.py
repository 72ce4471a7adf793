"""Reading a group's stream into a node's own record."""

from typing import NoReturn

from venue.cluster.errors import ClusterError, Garbled, Unavailable
from venue.cluster.jetstream.stream import MOST_ASKS, REPLICAS, Info, Stream, if_it_lasts
from venue.cluster.replication.messages import Message, decode, unpack
from venue.cluster.replication.replica import Replica, mark_folder
from venue.record.journal.entry import Entry, Head
from venue.record.restoring import unmark_backup


class Follower:
    """Keeps no place of its own on disk: it finds the record's last entry in the stream, so a backup can join too."""

    def __init__(self, stream: Stream, record: Replica) -> None:
        self.seq = 0  # of the last message read
        self.unread = 0  # messages after it, when it was read
        self.last: Message | None = None
        self._stream, self._record = stream, record
        self._placed = self._caught_up = False
        self._gap_after: int | None = None
        self._garbled = 0  # reads since the record last grew
        self._parts: list[bytes] = []
        self.head = record.head  # the stream's, as far as it has been read

    @property
    def level(self) -> bool:
        """Whether the record is just what has been read."""
        return self._placed and self.head == self._record.head

    async def advance(self) -> int:
        """Read what is new, and return how many messages that was."""
        try:
            return await self._advance()
        except Garbled as error:
            self._placed, self._garbled = False, self._garbled + 1
            if self._garbled >= MOST_ASKS:
                raise self._out_of_reach(f"cannot be read ({error}) up to") from None
            raise Unavailable(str(error)) from None

    async def _advance(self) -> int:
        if not self._placed:
            await self._find_place()
        messages, self.unread = await self._stream.read(self.seq)
        entries: list[Entry] = []
        if messages and messages[0].seq != self.seq + 1:
            self._placed = False  # what is gone may be only renewals, which a new search steps over
            if self._gap_after != self.seq:  # or else that search led back here
                self._gap_after = self.seq
                raise Unavailable("the stream no longer has the next message")
            await self._give_up(self.seq + 1)
        for stored in messages:
            if message := decode(stored.data):
                entries += self._take(message, entries)
            self.seq = stored.seq
        if entries:
            self._record.mirror(entries)
            self._garbled = 0
        if self.last and self.level:
            mark_folder(self._record.folder, self._stream.name)
            if messages and not self.unread and self.last.kind != "move" and not self._caught_up:
                unmark_backup(self._record.folder)  # it has lost nothing, so it is no restore (OPS-4)
                self._caught_up = True
        return len(messages)

    def check_end(self, info: Info) -> None:
        """Once all has been read, the record must have nothing that the stream lacks."""
        if info.last_seq < self.seq:
            self._placed = False
            raise Unavailable(f"the stream is shorter than it was. {if_it_lasts(info)}")
        if info.last_seq == self.seq and not self.level:
            fault = self._mismatch(f"has entries after {self.head.number}, where the stream ends")
            # A server that is cut off goes on answering for some seconds, with the stream as it last knew it.
            if self._record.folder.stream_name():
                raise self._stream.connection.unavailable(f"{fault}. {if_it_lasts(info)}")
            raise fault

    def _take(self, message: Message, unstored: list[Entry]) -> list[Entry]:
        """The entries that this message completes, and that the record lacks."""
        self.last = message
        if message.base != self.head:
            raise Garbled(f"the stream is broken after entry {self.head.number}")
        if message.part == 0:
            self._parts = []  # a parcel that its writer never finished is void
        if not message.parts or message.part != len(self._parts):
            return []
        self._parts.append(message.data)
        if len(self._parts) < message.parts:
            return []
        entries, self._parts = unpack(self._parts), []
        self.head = entries[-1].head
        held = self._record.head.number
        if not unstored and entries[0].number <= held:
            self._check_holds(entries[min(held, self.head.number) - entries[0].number].head)
        return [entry for entry in entries if entry.number > held]

    async def _find_place(self) -> None:
        """Bisect for the last message that was written when the stream had no more than the record has."""
        info, held = await self._stream.info(), self._record.head.number
        if not info.last_seq:
            raise ClusterError(f"stream {self._stream.name} is empty: run `venue cluster init`")
        # From 1, as the server that tells where the stream begins may be one that has lost its beginning.
        low, high, found = 1, info.last_seq, None
        while low <= high:
            middle = (low + high) // 2
            seq, message = await self._first_between(middle, high)
            if message and message.base.number <= held:
                found, low = (seq - message.part, message.base), seq + 1
            else:
                high = middle - 1
        if found is None:
            await self._give_up(0)
        if found[1].number == held:  # an earlier entry may be in a segment that has been moved away
            self._check_holds(found[1])
        self.seq, self.head, self._parts, self._placed = found[0] - 1, found[1], [], True

    async def _first_between(self, low: int, high: int) -> tuple[int, Message | None]:
        while low <= high and (messages := (await self._stream.read(low - 1, most=1, expected=True))[0]):
            if messages[0].seq <= high and (message := decode(messages[0].data)):
                return messages[0].seq, message
            low = messages[0].seq + 1
        return high, None

    async def _give_up(self, seq: int) -> NoReturn:
        """No replica that answers has this message."""
        info = await self._stream.info()
        if seq < info.first_seq:
            raise self._out_of_reach("no longer goes back to")
        if info.current_replicas < REPLICAS:
            raise Unavailable("the NATS servers that are up have lost the next message: start the other")
        raise self._out_of_reach("has lost, on every NATS server, the way to")

    def _out_of_reach(self, fault: str) -> ClusterError:
        return ClusterError(
            f"stream {self._stream.name} {fault} entry {self._record.head.number + 1}, which "
            f"{self._record.folder.path} needs next: replace the folder with a recent `venue backup` of another node"
        )

    def _check_holds(self, head: Head) -> None:
        if self._record.head_at(head.number) != head:
            raise self._mismatch(f"differs at entry {head.number}")

    def _mismatch(self, fault: str) -> ClusterError:
        return ClusterError(
            f"{self._record.folder.path} is not the record of stream {self._stream.name}: it {fault}. "
            "Check `data_dir`, `cluster.name` and `cluster.group`; an embedded record needs `venue cluster init`"
        )
