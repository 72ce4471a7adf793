"""The translator for a market data feed."""

import time
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress

from venue.config.model import Config, FixSession
from venue.core.market.lines import Lines
from venue.core.model.commands import Command, StockStatus
from venue.core.model.units import SECOND
from venue.fix.delivery.delivery import Delivery
from venue.fix.delivery.outbox import Outbox
from venue.fix.peers.feeds.heads import Head, head_like
from venue.fix.peers.feeds.levels import Depth
from venue.fix.peers.feeds.market_data import SUSPENDS, MarketDataReader
from venue.fix.peers.feeds.tops import Tops
from venue.fix.peers.peer import Peer
from venue.fix.peers.security import NAMING_TAGS, names, read_particulars, read_stock
from venue.fix.peers.values import Unreadable, read_time_us
from venue.fix.wire.framing import clean
from venue.fix.wire.inbound import Inbound, Routine, whole_number

SYMBOLS_A_REQUEST = 200
_TRIES = 16
_ENTRY_TYPES = {"4.2": "012459", "4.4": "012459B"}
_ONCE_IN_A_STATUS = (NAMING_TAGS | {"326"}) - {"455"}
_SNAPSHOT, _SUBSCRIPTION = "263=0\x01264={}\x01", "263=1\x01264={}\x01265=1\x01"


class Feed(Peer):
    def __init__(
        self, settings: FixSession, outbox: Outbox, config: Config, lines: Lines, now_us: Callable[[], int]
    ) -> None:
        super().__init__(settings, outbox)
        outbox.before_finish = self._ask_for_snapshots
        self.data_at_s = time.time()  # when it last sent any, or else when the venue began to wait
        self._sent_at = ""  # that message's SendingTime
        self._config, self._lines = config, lines
        self._reader = MarketDataReader(settings.name, Depth(settings.depth), lines, now_us, self.complaints)
        self._tops, self._now_us = Tops(settings.name, self._reader), now_us
        self._head: Head | None = None
        self._unskimmed = 0  # messages of market data in a row
        self._subscribed: set[str] = set()
        self._logon_seq = 0

    @property
    def delay_s(self) -> float | None:
        with suppress(Unreadable):
            return round(max(0, self.data_at_s - read_time_us(self._sent_at, "SendingTime(52)") / SECOND), 3)
        return None

    def reconfigure(self, settings: FixSession, config: Config) -> bool:
        super().reconfigure(settings, config)
        self._reader.relist(config.instruments.keys() - self._config.instruments.keys())
        self._config = config
        self._tops.forget()
        return True

    def skim(self, texts: Iterable[str], routine: Routine) -> tuple[int, list[tuple[Command, str]]]:
        """Read messages for as long as they are routine and plain. Returns how many, and each command with its own."""
        if self._head is None or not self._is_worth_skimming():
            return 0, []
        (match, groups), (seq, earliest, latest) = self._head, routine
        read, now_us, said = self._tops.read, self._now_us(), list[tuple[Command, str]]()
        for text in texts:
            if not (head := match(text)):
                break
            kind, number, sent_at, naming, count = head.group(*groups)
            if int(number) != seq or not earliest <= sent_at < latest:
                break
            if (changed := read(text, head.end(), kind, naming, int(count), now_us)) is None:
                break
            for news in changed:
                said.append((news, text))
            seq, self._sent_at = seq + 1, sent_at
        if seq > routine.seq:
            self.data_at_s, self.has_more, self._unskimmed = time.time(), False, 0
            said += [(alert, "") for alert in self._reader.with_alerts(())]
        return seq - routine.seq, said

    def logging_on(self, seq: int) -> None:
        self._logon_seq, self._sent_at, self.has_more = seq, "", False
        self._head = None
        self._reader.forget()
        self._tops.forget()

    def greet(self, delivery: Delivery) -> None:
        self._subscribed = set()
        self.update(delivery)

    def update(self, delivery: Delivery) -> None:
        """Subscribe to each instrument that is new to this connection."""
        symbols = [symbol for symbol in self._config.instruments if symbol not in self._subscribed]
        self._subscribed.update(symbols)
        self._request(delivery, _SUBSCRIPTION, symbols)

    def spoiled(self, message: Inbound, cause: str) -> Sequence[Command]:
        """The quotes that a rejected message would have changed are no longer known (MKT-7)."""
        lost = self._reader.lose(message) if message.kind in ("W", "X", "f") else ()
        return self._reader.with_alerts([*lost, *super().spoiled(message, cause)])

    def _is_worth_skimming(self) -> bool:
        """A try that fails costs a fifth of reading in full, so after several it is made only now and then."""
        return not self._reader.depth.has_levels and (self._unskimmed < _TRIES or self._unskimmed % _TRIES == 0)

    def _read_other(self, message: Inbound) -> Sequence[Command]:
        kind, fields = message.kind, message.fields
        if kind in ("W", "X", "f"):
            self.has_more = "813" in fields and whole_number(fields["813"]) > 0  # ApplQueueDepth
        if kind in ("W", "X"):
            return self._market_data(message)
        if kind == "f":
            return self._status(message)
        if kind == "4" and whole_number(fields["36"]) > self._logon_seq + 1:
            return self._reader.lose()  # the messages that it skips may have been news
        if kind == "Y" or (kind in ("3", "j") and fields.get("372", "V") == "V"):
            why = "".join(
                f", {name} {fields[tag][:200]!a}" for tag, name in (("281", "reason"), ("58", "text")) if tag in fields
            )
            return self.complaints.alert("subscription_refused", f"refused a request for market data{why}")
        return super()._read_other(message)

    def _market_data(self, message: Inbound) -> Sequence[Command]:
        fields = message.fields
        if "43" in fields and message.seq < self._logon_seq:
            return ()  # resent from an earlier connection, so stale
        self.data_at_s, self._sent_at = time.time(), fields["52"]
        self._unskimmed += 1
        if self._is_worth_skimming():
            self._head = head_like(message)
        if fields.get("97") == "Y":
            raise Unreadable("unsupported", "with PossResend(97) it may be older than what came before it")
        # ApplQueueResolution(814): it has dropped some of what it had queued.
        lost = self._reader.lose() if message.kind == "X" and fields.get("814", "0") != "0" else []
        return [*lost, *self._reader.read(message)]

    def _status(self, message: Inbound) -> Sequence[Command]:
        fields = message.fields
        read_stock(fields)
        if tag := message.repeated(_ONCE_IN_A_STATUS):
            raise Unreadable("malformed", f"tag {tag} has two different values")
        if not (status := whole_number(fields.get("326", "").strip())):
            raise Unreadable("malformed", "SecurityTradingStatus(326) must be a number")
        stock, suspends = self._reader.stock(fields), SUSPENDS.get(status)
        if stock and stock.prices.suspended and suspends is False and fields.get("97") == "Y":
            raise Unreadable("unsupported", "with PossResend(97) a resumption may be older than the suspension")
        if suspends and not self._lines.knows(*names(fields), read_particulars(fields)):
            name = " ".join(fields[tag] for tag in ("55", "48") if tag in fields)
            text = f"suspended {name[:48]!a}, which the venue does not list by that name"
            return self._reader.with_alerts(self.complaints.alert("message_untaken", text))
        told = [StockStatus(self.settings.name, stock.symbol, suspends)] if stock and suspends is not None else []
        return self._reader.with_alerts(told)

    def _ask_for_snapshots(self) -> None:
        if self._reader.wanted and self.outbox.live:
            self._request(self.outbox.live, _SNAPSHOT, self._reader.wanted)
            self._reader.wanted.clear()

    def _request(self, delivery: Delivery, kind: str, wanted: Iterable[str]) -> None:
        symbols, types = list(wanted), _ENTRY_TYPES[self.settings.version]
        terms = kind.format(0 if self.settings.depth == "full" else 1)  # MarketDepth(264): the whole book, or its top
        terms += f"267={len(types)}\x01" + "".join(f"269={kind}\x01" for kind in types)
        most = self.settings.symbols_per_request or SYMBOLS_A_REQUEST
        for at in range(0, len(symbols), most):
            some = symbols[at : at + most]
            request_id = f"{self.outbox.numbers.epoch}-{self.outbox.numbers.next_out}"
            stocks = "".join(f"55={clean(symbol)}\x01" for symbol in some)
            self.outbox.say(delivery, "V", f"262={request_id}\x01{terms}146={len(some)}\x01{stocks}")
