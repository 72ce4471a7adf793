"""Which order a client's ID names, and which IDs a session has used today (ORD-3)."""

from msgspec import Raw, json

from venue.core.kernel.store import Store
from venue.core.model.rows import Order, Outline, RequestId, Shelved
from venue.core.model.terms import Refusal


def duplicate_id() -> Refusal:
    return Refusal("duplicate_id", "this session has already used that ID today", "ORD-3")


class ClientIds:
    def __init__(self, store: Store, orders: dict[str, Order]) -> None:
        self._orders = orders
        self._requests = store.table("request_ids", RequestId)
        self._shelved = store.table("shelved", Shelved)
        # By owner, session and first ID. Orders with no claim on a session's IDs are under "", by their own.
        self._index: dict[str, dict[str, dict[str, Order]]] = {}
        self._on_shelf: dict[tuple[str, str], dict[str, Shelved]] = {}  # by owner and session, then by ID
        for order in orders.values():
            self.add(order)
        for shelved in self._shelved.rows.values():
            self._index_shelved(shelved)

    def add(self, order: Order) -> None:
        session, key = _key(order)
        try:
            self._index[order.owner][session][key] = order
        except KeyError:
            self._index.setdefault(order.owner, {})[session] = {key: order}

    def forget(self, order: Order) -> None:
        session, key = _key(order)
        del self._index[order.owner][session][key]

    def shelve(self, orders: list[Order]) -> None:
        """Keep only the outlines of these, which are of one session and market."""
        first = orders[0]
        sent = self._index[first.owner][first.session]
        first_ids = [order.first_client_id or order.client_id for order in orders]
        latest_ids = [order.client_id for order in orders if order.first_client_id]
        for client_id in first_ids:
            del sent[client_id]
        for client_id in latest_ids:
            self._requests.drop(f"{first.session} {client_id}")
        outlines = [
            Outline(
                o.id,
                o.symbol,
                o.side,
                o.book,
                o.state,
                o.quantity,
                o.limit,
                o.filled,
                o.average,
                o.trader,
                o.client_id if o.first_client_id else "",
                o.account,
                o.short,
                o.echo,
            )
            for o in orders
        ]
        shelved = Shelved(first.owner, first.session, first.market, first_ids + latest_ids, Raw(json.encode(outlines)))
        self._shelved.save(first.id, shelved)
        self._index_shelved(shelved)

    def is_used(self, owner: str, session: str, client_id: str) -> bool:
        return (
            client_id in self._sent(owner, session)
            or f"{session} {client_id}" in self._requests.rows
            or client_id in self._on_shelf.get((owner, session), ())
        )

    def find(self, owner: str, session: str, client_id: str) -> Order | None:
        """A shelved order comes back as a copy, which has only what its outline does."""
        sent = self._sent(owner, session)
        if client_id not in sent and (request := self._requests.rows.get(f"{session} {client_id}")):
            client_id = request.first_id
        if order := sent.get(client_id):
            return order
        shelved = self._on_shelf.get((owner, session), {}).get(client_id)
        return self._unshelve(shelved, client_id) if shelved else None

    def use(self, session: str, client_id: str, market: str) -> None:
        self._requests.save(f"{session} {client_id}", RequestId(market))

    def rename(self, order: Order, client_id: str) -> None:
        order.first_client_id = order.first_client_id or order.client_id
        order.client_id = client_id
        self._requests.save(f"{order.session} {client_id}", RequestId(order.market, order.id, order.first_client_id))

    def of_session(self, owner: str, session: str) -> list[Order]:
        """Shelved orders are left out."""
        return list(self._sent(owner, session).values())

    def end_day(self, markets: tuple[str, ...]) -> None:
        """Free the day's IDs, once its orders are gone. A carried order keeps those that name it."""
        for key, request in list(self._requests.rows.items()):
            if request.market in markets and request.order_id not in self._orders:
                self._requests.drop(key)
        for key, shelved in list(self._shelved.rows.items()):
            if shelved.market in markets:
                self._shelved.drop(key)
                by_id = self._on_shelf[shelved.owner, shelved.session]
                for client_id in shelved.ids:
                    del by_id[client_id]
        self._on_shelf = {key: by_id for key, by_id in self._on_shelf.items() if by_id}

    def _sent(self, owner: str, session: str) -> dict[str, Order]:
        try:
            return self._index[owner][session]
        except KeyError:
            return {}

    def _index_shelved(self, shelved: Shelved) -> None:
        self._on_shelf.setdefault((shelved.owner, shelved.session), {}).update(dict.fromkeys(shelved.ids, shelved))

    def _unshelve(self, shelved: Shelved, client_id: str) -> Order:
        pairs = zip(shelved.ids, json.decode(shelved.outlines, type=list[Outline]), strict=False)
        first_id, o = next((key, o) for key, o in pairs if client_id in (key, o.client_id))
        # One that a correction has brought back from history is newer than its outline.
        return self._orders.get(o.id) or Order(
            id=o.id,
            session=shelved.session,
            client_id=o.client_id or first_id,
            owner=shelved.owner,
            firm=shelved.owner,
            trader=o.trader,
            symbol=o.symbol,
            market=shelved.market,
            book=o.book,
            side=o.side,
            quantity=o.quantity,
            limit=o.limit,
            left=0,
            entered_us=0,
            function="automatic",
            state=o.state,
            filled=o.filled,
            value=o.average * o.filled,
            account=o.account,
            short=o.short,
            echo=o.echo,
        )


def _key(order: Order) -> tuple[str, str]:
    if order.session and not (order.indication or order.recalled):
        return order.session, order.first_client_id or order.client_id
    return "", order.id
