"""MKT-16 and ORD-1: no field of an order that could change the stock, side, size or price is ignored."""

import pytest

from tests.support.core import STOCK, price
from tests.support.translators import TENCENT, Translated
from venue.core.model.events import Report, RequestRefused
from venue.core.model.units import format_decimal


def answer(text, venue=None):
    venue = venue or Translated()
    venue.send("ALPHA", "D", f"11=one 54=1 38=100000 40=1 {text}")
    report = venue.seen(Report)[-1]
    return report.code or report.symbol


@pytest.mark.parametrize(
    "names, outcome",
    [
        (f"55=80700.HK 48={TENCENT} 22=4", "80700.HK"),
        (f"48={TENCENT} 22=4", STOCK),
        (f"55=[N/A] 48={TENCENT} 22=4 15=CNH", "80700.HK"),
        (f"55=80700.hk 48={TENCENT} 22=4", "80700.HK"),
        (f"55=TENCENT 48={TENCENT} 22=4", STOCK),
        ("55=82800.HK 48=HK2800008867 22=4", "wrong_security"),
        ("55=82800.HK 48=HK2800008867 22=4 15=HKD", "2800.HK"),
        ("55=80700.HK 15=rmb", "80700.HK"),
        ("48=HK0000000091 22=4 15=USD", "9001.HK"),
        ("48=HK0000000091 22=4", "wrong_security"),
        (f"55={STOCK} 15=HKD 167=CS 461=ESVUFR 460=5 231=1 202=0 200=000000 207=XHKG", STOCK),
        ("55=2800.HK 167=CS", "2800.HK"),
        ("55=RCI.B.TO 65=B", "RCI.B.TO"),
        ("55=9999.HK 48=US0000000000 22=4", "9999.HK"),
        (f"55={STOCK} 48=US0000000000 22=4", "unknown_symbol"),
        (f"55=0005.HK 48={TENCENT} 22=4", "wrong_security"),
        (f"55={STOCK} 48=0005.HK 22=5", "wrong_security"),
        (f"55={STOCK} 454=1 455=GB0005405286 456=4", "wrong_security"),
        (f"48={TENCENT} 22=4 15=USD", "wrong_security"),
        (f"55={STOCK} 15=USD", "wrong_security"),
        (f"55={STOCK} 15=CNY", "wrong_security"),
        *[
            (f"55={STOCK} {term}", "wrong_security")
            for term in [
                "167=WAR",
                "167=OPT",
                "167=PS",
                "167=ETF",
                "461=RWSNCA",
                "460=3",
                "65=WT",
                "201=0",
                "202=400",
                "200=202606",
                "231=100",
            ]
        ],
    ],
)
def test_mkt_16_an_order_names_one_line(names, outcome):
    assert answer(names, Translated("22:00" if "RCI" in names else "10:00", fx={"CNY": 7.2})) == outcome


@pytest.mark.parametrize("term", ["15=CNY", "167=WAR", "48=GB0005405286 22=4"])
def test_mkt_16_an_amendment_is_held_to_the_same(term):
    venue = Translated()
    answer(f"55={STOCK}", venue)
    venue.send("ALPHA", "G", f"11=two 41=one 54=1 38=50000 40=1 55={STOCK} {term}")
    assert [refusal.code for refusal in venue.seen(RequestRefused)] == ["wrong_security"]


def test_mkt_16_an_indication_is_held_to_the_same():
    venue = Translated()
    venue.send("ALPHA", "6", f"23=one 28=N 54=1 27=100000 55={STOCK} 15=USD")
    assert [event.code for event in venue.events if hasattr(event, "ioi_id")] == ["wrong_security"]


@pytest.mark.parametrize("term", ["192=100", "218=5", "236=0.05", "423=1", "640=400", "837=1", "838=1", "854=1"])
def test_ord_1_a_term_that_would_change_the_size_or_price_is_refused(term):
    assert answer(f"55={STOCK} {term}") == "unsupported"


@pytest.mark.parametrize("text, limit", [("400.20000000000005", "400.2"), ("400.19999999999999", "400.2")])
def test_binary_noise_in_a_limit_is_rounded(text, limit):
    venue = Translated()
    venue.send("ALPHA", "D", f"11=one 54=1 38=100000 40=2 44={text} 55={STOCK}")
    assert venue.seen(Report)[-1].limit == price(limit)


@pytest.mark.parametrize(
    "tags, rate",
    [
        ("847=2 849=0.1", "10"),
        ("20008=0.125", "12.5"),
        ("847=2 20008=0.5", "50"),
        ("847=0 849=0.0", "0"),
        ("847=2 849=10", "unsupported"),
        ("847=2", "unsupported"),
        ("849=0.1", "unsupported"),
        ("847=1 849=0.1", "unsupported"),
        ("20008=-0.1", "unsupported"),
        ("847=2 849=0.1 20008=0.2", "malformed"),
    ],
)
def test_algo_4_the_rate_in_each_version(tags, rate):
    venue = Translated()
    outcome = answer(f"55={STOCK} 20005=W {tags}", venue)
    (order,) = venue.engine.orders.by_id.values()
    assert (format_decimal(order.participation_pct) if outcome == STOCK else outcome) == rate


def test_algo_4_a_session_that_marks_conditional_orders_in_the_rates_tag_still_can():
    venue = Translated(firms={"alpha": {"sessions": {"ALPHA": {"conditional_tags": {"tag": 20008}}}}})
    assert answer(f"55={STOCK} 20008=C", venue) == STOCK
    (order,) = venue.engine.orders.by_id.values()
    assert (order.conditional, order.participation_pct or None) == (True, None)
