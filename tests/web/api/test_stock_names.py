"""HTTP and blotters name a stock in the ways that FIX does."""

from urllib.parse import quote

import pytest

from tests.support.staffed import staffed_venue

STOCKS = """symbol,market,lot,adv,prev_close,name,sedol
0700.HK,HK,100,20000000,390,Tencent Holdings,BMMV2K8
0005.HK,HK,400,50000,80,HSBC Holdings,6158163
"""


@pytest.fixture(scope="module")
def v(tmp_path_factory):
    with staffed_venue(tmp_path_factory.mktemp("venue"), stocks=STOCKS) as venue:
        yield venue


@pytest.mark.parametrize("name", ["700 hk equity", "700 XHKG", "BMMV2K8"])
def test_every_call_that_takes_a_symbol_takes_another_name(v, name):
    order = v.ann.post("/orders", symbol=name, side="buy", quantity=10_000, limit="300")
    assert v.ann.request("PATCH", f"/orders/{order['id']}", {"symbol": name, "quantity": 9_000}).status == 200
    assert (
        v.ann.post("/indications", symbol=name, side="buy", quantity=50_000)["symbol"] == order["symbol"] == "0700.HK"
    )
    for user, path in ((v.ann, "/orders"), (v.olga, "/ops/orders")):
        assert order["id"] in [row["id"] for row in user.get(f"{path}?symbol={quote(name)}")]
    assert v.ann.get(f"/stocks/{quote(name)}")["name"] == "Tencent Holdings"
    v.olga.post("/ops/halt", symbol=name)
    assert [halt["symbol"] for halt in v.olga.get("/ops/halts")] == ["0700.HK"]
    v.olga.post("/ops/resume", symbol=name)
    assert v.olga.get("/ops/halts") == []


def test_a_search_finds_a_ticker_or_part_of_a_name(v):
    found = {text: [stock["symbol"] for stock in v.ann.get(f"/stocks?q={quote(text)}")] for text in ("5 HK", "tenc")}
    assert found == {"5 HK": ["0005.HK"], "tenc": ["0700.HK"]}


def test_a_blotter_names_stocks_by_ticker_or_by_code_and_exchange_and_never_by_a_bare_code(v):
    lines = (
        b"Ticker,Exch Code,Side,Qty\n700 HK Equity,,Buy,50000\n5,HK,Sell,40000\n5,XHKG,Buy,40000\n6158163,,Buy,4000\n"
    )
    assert v.ben.request("PUT", "/blotter", lines).status == 200
    assert sorted(row["symbol"] for row in v.ben.get("/indications")) == ["0005.HK"] * 3 + ["0700.HK"]
    assert b"unknown_symbol" in v.ben.request("PUT", "/blotter", b"Ticker,Side,Qty\n700,Buy,50000\n").data
