"""Firms that misbehave, on a `StaffedVenue`."""

STOCK = "0700.HK"


def probe(v, user="gus", quantity=100_000):
    """Make and break a match with a seller of 20,000 until that raises `probing`. Gives the indication's ID."""
    trader = getattr(v, user)
    own = trader.post("/indications", symbol=STOCK, side="buy", quantity=quantity)["id"]
    for percent in ("50", "10", "50", "10"):
        trader.patch(f"/indications/{own}", tolerance_pct=percent)
    return own


def latest_alert(v, kind):
    return v.cora.get(f"/ops/alerts?kind={kind}&limit=1")[0]


def conditional(v, session, side, quantity, firms_up):
    """Against an order that rests."""
    client = v.fix(session)
    client.order(side, quantity, None, STOCK, {23012: "C"})
    request = next(message[23014] for message in client.sync() if message.get(23012) == "R")
    if firms_up:
        client.order(side, quantity, None, STOCK, {23012: "F", 23014: request})
        client.sync()
    else:
        v.advance(2)
