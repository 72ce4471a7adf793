"""One socket: framing, a fair share of each turn of the loop, and flow control in both directions."""

import asyncio
import os
import select
import socket
import ssl
import time
from collections.abc import Callable
from typing import Protocol, cast

from venue.fix.door.turns import Turn
from venue.fix.wire.framing import Framer, Oversized

LONG_MESSAGE_BYTES = 4 * 1024
LINGER_S = 5  # for a closing connection's last messages to be read


class Reader(Protocol):
    def has_room(self, resume: Callable[[], None]) -> bool:
        """Whether it can take more. If not, `resume` is called once it can."""

    def next_turn(self) -> Turn: ...

    def receive(self, texts: list[str]) -> None:
        """A turn's messages."""

    def read_out(self, at_once: bool) -> None:
        """It has been given every whole message. `at_once` means that they came in one read, and took one turn."""

    def garbled(self, fault: str) -> None: ...

    def lost(self) -> None: ...


class Connection(asyncio.Protocol):
    """Gives its first message to `first`, and then reads no more until it is handed to a `Reader`."""

    def __init__(self) -> None:
        self._loop = asyncio.get_running_loop()
        self.first: asyncio.Future[str | None] = self._loop.create_future()
        self.peer = self.host = ""
        self.closed = False
        self.end_cause = ""
        self.on_write: Callable[[bytes], None] | None = None
        self.written_bytes = 0
        self.run = 0  # messages read since none was waiting
        self.on_closed: Callable[[], None] | None = None
        self._framer = Framer()
        self._reader: Reader | None = None
        self._transport: asyncio.Transport
        self._socket = select.poll()
        self._paused = self._resuming = False
        self._deaf = False
        self._writable = asyncio.Event()
        self._writable.set()

    @property
    def unread_bytes(self) -> int:
        return 0 if self.closed else self._transport.get_write_buffer_size()

    @property
    def is_mid_message(self) -> bool:
        """More follows the message in hand, or the last was garbled."""
        return self._framer.unfinished

    @property
    def fault(self) -> str:
        """What was wrong with the latest input that was not a message."""
        return self._framer.fault

    @property
    def subject(self) -> list[tuple[str, str]]:
        """The attributes of the peer's certificate, if it gave one that the venue's authority vouches for."""
        certificate = self._transport.get_extra_info("peercert") or {}
        return [attribute for part in certificate.get("subject", ()) for attribute in part]

    def has_unread(self) -> bool:
        """TLS keeps what it had when reading was paused, and hands it over only in the loop's next turn."""
        return self._paused or self._resuming or bool(self._socket.poll(0))

    def hand_to(self, reader: Reader) -> None:
        self._reader = reader
        if not self.first.done():
            self.first.set_result(None)
        self._loop.call_soon(self._read)

    def write(self, data: bytes) -> bool:
        if self.closed or self._transport.is_closing():
            return False
        self.written_bytes += len(data)
        self._transport.write(data)
        if self.on_write:
            self.on_write(data)
        return True

    async def drained(self) -> None:
        await self._writable.wait()

    def stop_reading(self) -> None:
        """Discard all further input, and close before long whatever is left to write."""
        if not self._deaf and not self.closed:
            self._deaf, self._reader = True, None
            self._pause(False)  # closing a socket with unread input would reset it, and lose the Logout
            self._loop.call_later(LINGER_S, self.abort)

    def close(self) -> None:
        self.stop_reading()
        if not self.closed:
            self._transport.close()

    def abort(self, cause: str = "the venue closed the connection") -> None:
        if not self.closed:
            self.end_cause = cause
            self._transport.abort()
            self.connection_lost(None)

    def connection_made(self, transport: asyncio.BaseTransport) -> None:
        self._transport = cast(asyncio.Transport, transport)
        host, port, *_ = transport.get_extra_info("peername") or ("", 0)
        self.peer, self.host = f"{host}:{port}", host
        self._socket.register(transport.get_extra_info("socket").fileno(), select.POLLIN)

    def connection_lost(self, exc: Exception | None) -> None:
        if self.closed:
            return
        reader, self._reader, self.closed = self._reader, None, True
        self.end_cause = self.end_cause or (f"the connection broke: {in_words(exc)}" if exc else "the peer hung up")
        self._writable.set()
        if not self.first.done():
            self.first.set_result(None)
        if reader:
            reader.lost()
        if self.on_closed:
            self.on_closed()

    def pause_writing(self) -> None:
        self._writable.clear()

    def resume_writing(self) -> None:
        self._writable.set()

    def data_received(self, data: bytes) -> None:
        if not self._deaf:
            self._framer.feed(data)
            if not self._paused:
                self._read()

    def _read(self) -> None:
        if self.closed or self._deaf:
            return
        try:
            if self._reader is None:
                self._read_first()
            elif not self._reader.has_room(self._read):
                self._pause(True)
            else:
                self._read_turn(self._reader, self._reader.next_turn())
        except Oversized as error:
            if self._reader:
                self._reader.garbled(str(error))
            self.abort(str(error))

    def _read_first(self) -> None:
        if self.first.done():
            self._pause(True)
        elif (texts := self._framer.take()) or self._framer.skipped:
            self.first.set_result(texts[0] if texts else None)

    def _read_turn(self, reader: Reader, turn: Turn) -> None:
        framer, began_s = self._framer, time.perf_counter()
        texts = framer.take(turn.messages, turn.bytes)
        if framer.garbled:
            reader.garbled(self.fault)
        self.run += len(texts)
        if texts and self._reader:
            reader.receive(texts)
        if self._reader is None:
            return
        if texts and (framer.garbled or len(texts[-1]) > LONG_MESSAGE_BYTES):
            self._pause(True)
            self._loop.call_later(turn.rest * (time.perf_counter() - began_s), self._read)
        elif texts and framer.has_more:
            self._pause(True)
            self._loop.call_soon(self._read)
        else:
            self._read_out()

    def _read_out(self) -> None:
        self.run = 0
        if self._paused:
            self._pause(False)
            self._resuming = True
            self._loop.call_soon(self._resumed)
        elif self._reader:
            self._reader.read_out(at_once=True)

    def _resumed(self) -> None:
        self._resuming = False
        if self._reader:
            self._reader.read_out(at_once=False)

    def _pause(self, paused: bool) -> None:
        if paused != self._paused and not self._transport.is_closing():
            self._paused = paused
            if paused:
                self._transport.pause_reading()
            else:
                self._transport.resume_reading()


def in_words(error: Exception) -> str:
    """Why a connection could not be made or kept."""
    if isinstance(error, ssl.SSLCertVerificationError):
        return f"the peer's certificate is not trusted: {error.verify_message}"
    if isinstance(error, ssl.SSLError):
        return f"TLS failed: {(error.reason or type(error).__name__).replace('_', ' ').lower()}"
    if isinstance(error, socket.gaierror):
        return "its name was not found"
    if isinstance(error, OSError) and error.errno:
        return os.strerror(error.errno).lower()
    return "there was no answer in time" if isinstance(error, TimeoutError) else type(error).__name__
