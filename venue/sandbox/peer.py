"""A small FIX client for the simulated feed, brokers and firms. They reach the venue as any client does."""

import asyncio
from collections.abc import Mapping, Sequence
from itertools import count

from venue.fix.wire.framing import SOH, Framer, frame, sending_time
from venue.sandbox.sample import HOST, PASSWORD

Fields = dict[int, str]
_RECONNECT_S = 2


class Peer:
    def __init__(self, name: str, version: str) -> None:
        self.name, self._version = name, version
        self.logged_on = asyncio.Event()
        self._writer: asyncio.StreamWriter | None = None
        self._seq = count(1)
        self._ids = count(1)

    def new_id(self) -> str:
        return f"{self.name}-{next(self._ids)}"

    def send(self, kind: str, fields: Sequence[tuple[int, object]] | Mapping[int, object]) -> None:
        """Does nothing while the peer is disconnected. A field whose value is None is left out."""
        if self._writer is None or self._writer.is_closing():
            return
        header = [(35, kind), (34, next(self._seq)), (49, self.name), (52, sending_time()), (56, "VENUE")]
        pairs = [*header, *(fields.items() if isinstance(fields, Mapping) else fields)]
        self._writer.write(frame(self._version, "".join(f"{t}={v}{SOH}" for t, v in pairs if v is not None)))

    def receive(self, message: Fields) -> None:
        """Take a message. A repeated tag has its first value."""
        if message[35] == "1":
            self.send("0", {112: message[112]})
        elif message[35] == "A":
            self.logged_on.set()

    async def run(self, port: int) -> None:
        """Stay logged on until cancelled, coming back if the operator disconnects the session."""
        while True:
            try:
                await self._converse(port)
            except OSError:
                self.logged_on.clear()
            await asyncio.sleep(_RECONNECT_S)

    async def _converse(self, port: int) -> None:
        reader, self._writer = await asyncio.open_connection(HOST, port)
        self._seq, framer = count(1), Framer()
        try:
            self.send("A", {98: 0, 108: 0, 141: "Y", 554: PASSWORD})
            while data := await reader.read(1 << 16):
                framer.feed(data)
                for text in framer:
                    pairs = (field.partition("=") for field in reversed(text[:-1].split(SOH)))
                    self.receive({int(tag): value for tag, _, value in pairs})
        finally:
            self.logged_on.clear()
            self._writer.close()
