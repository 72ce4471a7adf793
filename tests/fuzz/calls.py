"""HTTP calls to every route, made from the route table's types and from IDs that the venue has given out."""

import json
import re
from collections import Counter, defaultdict

import msgspec
from msgspec import inspect

from tests.fuzz.damage import damaged
from tests.fuzz.sessions import DAYS, PRICES, QUANTITIES, STOCKS
from tests.support.http_client import HttpClient
from tests.support.staffed import USERS
from venue.web.table import all_routes

# These end a login or a session, never end, or start a process.
_LEFT_OUT = re.compile(r"/log(in|out)|/stream|/sessions/|/statistics|/activity$|/volumes|export|/openapi")
ROUTES = [route for route in all_routes(sandbox=True) if not _LEFT_OUT.search(route.path)]
_STOPS_TRADING = re.compile(r"/(halt|suspend|bar|restrict|close|ops/cancel|clock|reload|blotter)$")
_DATES = [f"{day[:4]}-{day[4:6]}-{day[6:]}" for day in DAYS]
_MOMENTS = [*(f"{day}T23:59:59.999999-23:59" for day in _DATES), "1971-01-01T00:00:00+23:59", "8999-12-31T23:59:59Z"]
_TEXTS = ["", " ", "\x01", "\U0010ffff", "\u202e", "=1+1", "'; --", "x" * 64, "é" * 1000, "%", "0", "9" * 30]
_JSON_TOKENS = [b"{", b"[", b'"', b"\\", b"\\ud800", b",", b"null", b"true", b":"]
_SENSIBLE = {"recipients": 5, "lookback_days": 10, "seconds": 120, "advance": 7, "firm": "alpha", "market": "HK"}
_SENSIBLE |= {"name": "beta", "code": "HK", "limit": 100}


class Calls:
    def __init__(self, chance, port):
        self._chance = chance
        self.users = {name: HttpClient(port, name) for name in (*USERS.values(), "ben")}
        self.statuses = Counter()
        self._weights = [(1 if _STOPS_TRADING.search(r.path) else 2 if r.method == "GET" else 6) for r in ROUTES]
        self._weights = [
            30 if r.path.endswith(("/propose", "/accept")) else w for r, w in zip(ROUTES, self._weights, strict=True)
        ]

    def step(self):
        chance = self._chance
        (route,) = chance.choices(ROUTES, self._weights)
        kind = chance.choice(sorted(route.who or USERS))  # anyone may call one that needs no login
        user = self.users[chance.choice(["ann", "ben"]) if kind == "member" else USERS[kind]]
        known = self._subject(user, route)
        path = re.sub(r"{(\w+)}", lambda name: known[name[1]] or "none", route.template)
        if route.query:
            query = self._value(inspect.type_info(route.query), "", known)
            path += "?" + "&".join(f"{key}={_escaped(value)}" for key, value in query.items())
        body = None
        if route.body is bytes:
            row = [known["symbol"], "buy", chance.choice(QUANTITIES), chance.choice(PRICES), chance.choice(QUANTITIES)]
            body = f"symbol,side,quantity,limit,placed away\n{','.join(map(str, row))}\n".encode()
        elif route.body:
            body = json.dumps(self._value(inspect.type_info(route.body), "", known)).encode()
        if body and chance.random() < 0.05:
            body = damaged(chance, body, _JSON_TOKENS)
        answer = user.request(route.method, path, body)
        assert answer.status == 200 or (answer.status < 500 and answer.json["message"]), (route.method, path, body)
        self.statuses[answer.status] += 1

    def let_trading_go_on(self):
        """Undo what the operator's calls have stopped, and give the traders a match."""
        olga = self.users["olga"]
        for halt in olga.get("/ops/halts"):
            olga.request("POST", "/ops/resume", {key: halt[key] for key in ("symbol", "market") if halt.get(key)})
        for path in ("firms/beta/reinstate", "firms/beta/unbar", *(f"stocks/{each}/unrestrict" for each in STOCKS)):
            olga.request("POST", f"/ops/{path}", {})
        symbol = self._chance.choice(list(STOCKS))
        for name, side in (("ann", "buy"), ("ben", "sell")):
            user = self.users[name]
            made = user.request("POST", "/indications", {"symbol": symbol, "side": side, "quantity": STOCKS[symbol][1]})
            user.request("PATCH", f"/indications/{made.json.get('id')}", {"state": "active"})

    def look_at_everything(self):
        """Whatever has been taken in must be fit to show."""
        for name in ("ann", "ben"):
            with self.users[name].stream() as stream:
                assert stream.next()
        for path in ("orders", "indications", "trades", "alerts", "exceptions", "broker-orders", "stocks", "firms"):
            self.users["olga"].get(f"/ops/{path}")

    def _subject(self, user, route):
        """Values that fit one thing that the call could be about."""
        listed = re.match(r"(.*)/{(id|trade)}", route.template)
        things = user.request("GET", listed[1].replace("/ops/history", "/ops/trades")).json if listed else []
        things = things if isinstance(things, list) else []
        busy = [each for each in things if each.get("contras")]
        thing = self._chance.choice(busy or things or [{}])
        symbol = thing.get("symbol") or self._chance.choice(list(STOCKS))
        price, quantity = STOCKS.get(symbol, (1, 1))
        known = defaultdict(str, _SENSIBLE, symbol=symbol, price=str(price), Price=str(price), Quantity=quantity // 2)
        proposal = (thing.get("negotiation") or {}).get("proposal") or {}
        return known | {key: thing.get(key, "") for key in ("id", "trade")} | {"proposal": proposal.get("id", "")}

    def _value(self, kind, name, known):
        pick, extreme = self._chance.choice, self._chance.random() < 0.25
        match kind:
            case inspect.StructType():
                given = [
                    field for field in kind.fields if field.required or self._chance.random() < 1.5 / len(kind.fields)
                ]
                return {field.encode_name: self._value(field.type, field.name, known) for field in given}
            case inspect.Metadata():
                return self._value(kind.type, name, known)
            case inspect.UnionType():
                return self._value(pick([*kind.types, kind.types[0], kind.types[0]]), name, known)
            case inspect.LiteralType():
                return pick(kind.values)
            case inspect.BoolType():
                return pick([True, True, False])
            case inspect.IntType():
                return pick([0, 1, -1, 10**4, 10**9, -(10**9), 2**63]) if extreme else known[name] or 1
            case inspect.StrType():
                return pick(_TEXTS) if extreme else str(known[name] or "why")
            case inspect.DateType():
                return pick(_DATES)
            case inspect.DictType():
                return {pick(["partners", "negotiation", "targeted", "self_cross", "x"]): pick([True, True, False])}
            case inspect.CustomType():
                base = kind.cls.__name__
                extremes = {"Quantity": QUANTITIES, "Moment": _MOMENTS}.get(base, [*PRICES, "100", "mid"])
                return (
                    pick(extremes)
                    if extreme or base == "Moment"
                    else known[name]
                    if base == "Number" and known[name]
                    else known[base] or known[name] or 10
                )
        return None


def _escaped(value):
    text = value if isinstance(value, str) else msgspec.json.encode(value).decode()
    return "".join(f"%{byte:02x}" for byte in text.encode())
