"""A desktop's screen as server-sent events: all of it at once, or what some news changed."""

from collections.abc import Iterator
from typing import Any

import msgspec
from msgspec import Struct

from venue.core.kernel.store import LAST, Changes
from venue.core.views.audience import News, Topic
from venue.core.views.firms import ClientViews, Viewer
from venue.runtime.sequencer import Sequencer
from venue.web.http.values import time_text
from venue.web.shapes.indications import Indication, Invitation, Notice, SentInvitation, Settings
from venue.web.shapes.market import EarlyClosing, HaltInForce, Quote
from venue.web.shapes.orders import Order, Trade

MOST_OPEN_ORDERS = 5000
MOST_FINISHED_ORDERS = 500
MOST_TRADES = 1000
Row = Indication | Invitation | SentInvitation | Order | Trade


class Snapshot(Struct):
    now: str
    clock_still: bool
    orders: list[Order]
    trades: list[Trade]
    halts: list[HaltInForce]
    elections: dict[str, bool] | None
    early_closes: list[EarlyClosing]
    indications: list[Indication] = msgspec.field(default_factory=list)
    invitations: list[Invitation] = msgspec.field(default_factory=list)
    sent_invitations: list[SentInvitation] = msgspec.field(default_factory=list)
    settings: Settings | None = None
    quotes: list[Quote] = msgspec.field(default_factory=list)

    def symbols(self) -> set[str]:
        rows: list[Row] = [*self.indications, *self.invitations, *self.orders, *self.trades]
        return {row.symbol for row in rows}


class Gone(Struct):
    id: str


def event(name: str, content: object) -> bytes:
    """JSON holds no bare line break, so no user's text can end an event or begin another."""
    return b"event: %s\ndata: %s\n\n" % (name.encode(), msgspec.json.encode(content))


class Screens:
    def __init__(self, sequencer: Sequencer, views: ClientViews) -> None:
        self._engine, self._clock, self._views = sequencer.engine, sequencer.clock, views

    def snapshot(self, viewer: Viewer) -> Snapshot:
        """All but the quotes."""
        views = self._views
        snapshot = Snapshot(
            time_text(self._clock.now_us()),
            self._clock.still,
            self._orders(viewer),
            [Trade.of(fill) for fill in views.fills_today(viewer, MOST_TRADES)],
            self.halts(viewer),
            views.elections(viewer) or None,
            self.early_closes(),
        )
        if viewer.trader:
            traders, firm, trader = self._engine.traders, viewer.firm, viewer.trader
            snapshot.indications = [Indication.of(view) for view in traders.indications(firm, trader)]
            snapshot.invitations = [Invitation.of(view) for view in traders.invitations(firm, trader)]
            snapshot.sent_invitations = [SentInvitation.of(view) for view in traders.sent_invitations(firm, trader)]
            snapshot.settings = Settings.of(traders.settings(firm, trader))
        return snapshot

    def halts(self, viewer: Viewer) -> list[HaltInForce]:
        return [HaltInForce.of(halt) for halt in self._views.halts(viewer)]

    def early_closes(self) -> list[EarlyClosing]:
        return [EarlyClosing.of(market.early_close) for market in self._views.markets() if market.early_close]

    def update(self, viewer: Viewer, news: News, changes: Changes) -> tuple[bytes, list[Row]]:
        """The events, and the rows in them. Notices come last, so that their rows are already there."""
        events, rows = [], []
        for topic, row_id in news.changed:
            for name, content in self._changed(viewer, topic, row_id, changes):
                events.append(event(name, content))
                if isinstance(content, Row):
                    rows.append(content)
        events += [event("notice", Notice.of(notice)) for notice in news.notices]
        return b"".join(events), rows

    def _orders(self, viewer: Viewer) -> list[Order]:
        views = self._views
        ids = views.order_ids(viewer)
        shown = set(ids)
        if len(ids) > MOST_FINISHED_ORDERS:
            open_ids = views.order_ids(viewer, "open")
            shown.difference_update(open_ids)
            finished = [order_id for order_id in ids if order_id in shown]
            shown = {*open_ids[-MOST_OPEN_ORDERS:], *finished[-MOST_FINISHED_ORDERS:]}
        return [Order.of(view) for order_id in ids if order_id in shown and (view := views.order(viewer, order_id))]

    def _changed(self, viewer: Viewer, topic: Topic, row_id: str, changes: Changes) -> Iterator[tuple[str, Any]]:
        if topic == "order":
            if order := self._views.order(viewer, row_id, changes.get(LAST + "orders")):
                yield topic, Order.of(order)
        elif topic == "trade":
            for fill in self._views.fills_of(viewer, row_id, changes.get(LAST + "trades", {})):
                yield topic, Trade.of(fill)
        elif topic == "settings":
            yield topic, Settings.of(self._engine.traders.settings(viewer.firm, viewer.trader))
        elif row := self._trader_row(viewer, topic, row_id):
            yield topic, row
        else:
            yield f"{topic}_gone", Gone(row_id)

    def _trader_row(self, viewer: Viewer, topic: Topic, row_id: str) -> Row | None:
        traders, key = self._engine.traders, (viewer.firm, viewer.trader, row_id)
        if topic == "indication":
            return Indication.of(indication) if (indication := traders.indication(*key)) else None
        if topic == "invitation":
            return Invitation.of(received) if (received := traders.invitation(*key)) else None
        return SentInvitation.of(sent) if (sent := traders.sent_invitation(*key)) else None
