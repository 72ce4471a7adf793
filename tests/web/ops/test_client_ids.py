"""Finding an order by a ClOrdID."""

from tests.support.process import PASSWORD
from venue.cli import main

ODD = "a/b &c=%41"


def found(user, query):
    return [order["id"] for order in user.get(f"/ops/orders?client_id={query}")]


def test_ops_3_any_clordid_finds_its_order_on_any_day_for_those_who_may_see_it(venue, capsys, monkeypatch):
    alpha = venue.fix("ALPHA")
    order = venue.order("ALPHA", "buy", 10_000, "390", tags={11: "first"})
    for old, new in (("first", "second"), ("second", ODD)):
        alpha.send("G", alpha.order_fields("buy", 20_000, "390", tags={41: old, 11: new}))
    alpha.sync()
    for name in ("first", "second", "a%2Fb+%26c%3D%2541"):
        assert found(venue.olga, name) == [order]
    assert found(venue.cora, "first") == found(venue.dan, "first") == found(venue.olga, "firs") == []
    assert not [look for look in venue.cora.get("/ops/access-log?user=olga") if "second" in look["path"]]

    venue.advance(86_400)
    other = venue.order("BETA", "sell", 10_000, "410", tags={11: "second"})
    assert (found(venue.olga, "second"), found(venue.cora, "second")) == ([other, order], [order])
    for narrowing in ("firm=alpha", "to=2026-03-10", "state=finished"):
        assert found(venue.olga, f"second&{narrowing}") == [order]
    page = venue.olga.request("GET", "/ops/orders?client_id=second&limit=1")
    assert found(venue.olga, f"second&after={page.headers['X-Next']}") == [order]

    monkeypatch.setenv("VENUE_PASSWORD", PASSWORD)
    history = ["ctl", "--url", venue.url, "--user", "olga", "history"]
    assert main([*history, ODD]) == 0 and "20,000" in capsys.readouterr().out
    assert main([*history, "second"]) == 1
    assert [word for word in capsys.readouterr().err.split() if word in (order, other)] == [other, order]
