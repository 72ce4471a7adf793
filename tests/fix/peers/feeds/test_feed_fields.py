"""What each field of a feed's message does to a quote, a price or a suspension. It is 02:00 UTC on 10 March."""

import pytest

from tests.support.core import STOCK, price
from tests.support.translators import TENCENT, Translated

BID, ASK, SOUND = "269=0 270=400", "269=1 270=400.2", "400/400.2"


def quoted(**changes):
    venue = Translated(**changes)
    venue.snapshot(BID, ASK)
    return venue


@pytest.mark.parametrize("kind", ["snapshot", "increment"])
@pytest.mark.parametrize(
    "marks, top",
    [
        ("276=A", SOUND),
        ("276=B", "not_firm"),
        ("276=C~I", "not_firm"),
        ("537=0", "not_firm"),
        ("1070=0", "not_firm"),
        ("537=1 1070=1", SOUND),
        ("286=5", "not_firm"),
        ("271=0", "one_sided"),
        ("271=0.00", "one_sided"),
        ("271=0.5", SOUND),
        ("271=-100", "unreadable"),
        ("18=G", "one_sided"),
        ("272=20260310", SOUND),
        ("272=20260309", "another_day"),
        ("272=20260311", "another_day"),
        ("272=20260309 273=23:30:00", SOUND),  # 07:30 in Hong Kong
        ("272=20260309 273=15:59:59", "another_day"),
        ("272=00000000 273=00:00:00", SOUND),
        ("272=2026-03-10", "unreadable"),
        ("126=20260310-02:00:00", "stale"),
        ("432=20260309", "stale"),
        ("58= 282= 9999=x 346=many 273=soon", SOUND),
    ],
)
def test_mkt_7_a_sides_marks(kind, marks, top):
    venue = quoted()
    if kind == "snapshot":
        venue.snapshot(f"{BID} {marks}", ASK)
    else:
        venue.increment(f"279=1 {BID} {marks}")
    assert venue.top() == top


def test_mkt_7_a_level_below_one_that_is_not_firm_is_not_the_best():
    venue = Translated()
    venue.snapshot(f"{BID} 276=I 278=b1", "269=0 270=399", ASK)
    assert venue.top() == "not_firm"
    venue.increment("279=1 278=b1 271=500")
    assert venue.top() == "not_firm"
    venue.increment("279=1 278=b1 276=A")
    assert venue.top() == SOUND


@pytest.mark.parametrize("kind, text", [("W", f"55={STOCK} 268=0"), ("X", f"268=1 279=0 269=J 55={STOCK}")])
def test_mkt_7_an_empty_book(kind, text):
    venue = quoted()
    venue.feed(kind, text)
    assert venue.top() == "one_sided"


@pytest.mark.parametrize(
    "time, lasts_s", [("01:59:40", 10), ("01:59:29.999", 0), ("02:00:20", 30), ("03:00:00", 0), ("soon", 0)]
)
def test_mkt_7_age_runs_from_the_feeds_time(time, lasts_s):
    venue = quoted(markets={"HK": {"max_quote_age": 30}})
    venue.snapshot(f"{BID} 273={time}", f"{ASK} 273={time}")
    if lasts_s:
        venue.advance(lasts_s)
        assert venue.top() == SOUND
        venue.advance(0.001)
    assert venue.stock().mid is None


def test_mkt_7_a_quote_ends_at_its_expiry():
    venue = Translated()
    venue.snapshot(f"{BID} 126=20260310-02:00:05", ASK)
    venue.advance(4.999)
    assert venue.top() == SOUND
    venue.advance(0.001)
    assert venue.top() == "stale"


@pytest.mark.parametrize(
    "text, top",
    [
        ("400.00000000000006", SOUND),
        ("399.99999999999994", SOUND),
        ("400.000000001", "unreadable"),
        ("4e2", "unreadable"),
    ],
)
def test_binary_noise_is_rounded_and_nothing_else_is(text, top):
    venue = quoted()
    venue.snapshot(f"269=0 270={text}", ASK)
    assert venue.top() == top


@pytest.mark.parametrize(
    "kind, text",
    [
        ("W", f"55={STOCK} 268=3 {BID} {ASK}"),
        ("W", f"55={STOCK} 268=1 269=0 270=400 270=399"),
        ("W", f"55={STOCK} {BID}"),
        ("X", f"268=1 279=9 55={STOCK} {BID}"),
        ("X", f"97=Y 268=1 279=1 55={STOCK} {BID}"),
        ("X", f"268=1 279=1 {BID}"),
    ],
)
def test_rpt_11_a_message_that_cannot_be_taken_alerts_and_leaves_no_stale_quote(kind, text):
    venue = quoted()
    assert venue.feed(kind, text)
    assert (venue.top(), venue.alerts()) == ("unreadable", ["message_untaken"])
    venue.snapshot(BID, ASK)
    assert venue.top() == SOUND


@pytest.mark.parametrize("kind, text", [("4", "123=Y 36=50"), ("X", "268=1 279=0 269=2 55=0005.HK 270=80 814=2")])
def test_mkt_7_news_that_the_feed_skipped_leaves_no_quote_sound(kind, text):
    venue = quoted()
    venue.feed(kind, text)
    assert venue.top() == "unreadable"


def test_rpt_11_a_repeated_fault_does_not_bury_other_alerts():
    venue = Translated()
    for _ in range(50):
        venue.feed("W", f"55={STOCK}")
    venue.feed("Y", "262=1 281=0 58=no~such~stock")
    assert venue.alerts() == ["message_untaken", "subscription_refused"]
    assert "no such stock" in venue.alert_texts()[1] and venue.peers["FEED"].complaints.count == 51


@pytest.mark.parametrize(
    "marks, taken",
    [
        ("", True),
        ("286=0 272=20260310", True),
        ("272=20260309 273=23:30:00", True),
        ("272=20260309 273=08:10:00", False),
        ("272=20260309", False),
        ("272=99991231 273=23:59:59", False),
        ("286=3", False),
        ("286=4", False),
    ],
)
def test_fwd_4_another_days_or_an_expected_close_is_not_todays(marks, taken):
    venue = Translated("16:30")
    venue.increment(f"279=0 269=5 270=401 {marks}")
    assert venue.stock().prices.close == (price("401") if taken else None)


@pytest.mark.parametrize("marks, opens", [("", True), ("277=B", False), ("828=1", False), ("272=20260309", False)])
def test_mkt_9_only_a_regular_sale_of_today_opens_a_stock(marks, opens):
    venue = Translated()
    venue.increment(f"279=0 269=2 270=400 {marks}")
    assert venue.stock().prices.opened == opens


def test_averages_are_rounded_and_volumes_are_read_in_both_versions():
    venue = Translated("16:30")
    venue.snapshot("269=9 270=400.123456789", "269=B 271=700")
    assert (venue.stock().prices.vwap, venue.stock().prices.volume) == (price("400.12345679"), 700)
    venue.feed("W", f"55={STOCK} 387=900 268=0")
    assert venue.stock().prices.volume == 900


@pytest.mark.parametrize("status, suspends", [(2, True), (4, True), (18, True), (3, False), (17, False), (7, None)])
@pytest.mark.parametrize("before", [False, True])
def test_mkt_9_trading_statuses(status, suspends, before):
    venue = Translated()
    venue.feed("f", f"55={STOCK} 326={2 if before else 3}")
    assert venue.feed("f", f"55={STOCK} 207= 58= 326={status}") is None
    assert venue.stock().prices.suspended == (before if suspends is None else suspends)


@pytest.mark.parametrize("kind, text", [("W", f"326=2 268=2 {BID} {ASK}"), ("X", f"268=1 279=1 {BID} 326=2")])
def test_mkt_9_a_suspension_among_the_quotes(kind, text):
    venue = quoted()
    venue.feed(kind, f"55={STOCK} {text}")
    assert venue.stock().prices.suspended


def test_mkt_9_a_resumption_that_may_be_an_old_one_lifts_nothing():
    venue = Translated()
    venue.feed("f", f"55={STOCK} 326=2")
    assert venue.feed("f", f"97=Y 55={STOCK} 326=3") == "unsupported"
    assert (venue.stock().prices.suspended, venue.alerts()) == (True, ["message_untaken"])


@pytest.mark.parametrize("names", ["55=0700.hk", "55=700", "55=700 207=XSES", "48=0701.HK 22=5"])
def test_rpt_11_a_suspension_that_finds_no_stock_alerts(names):
    venue = quoted()
    venue.feed("f", f"{names} 326=2")
    assert venue.alerts() == ["message_untaken"]


def test_mkt_15_only_market_data_says_that_the_feeds_queue_is_empty():
    venue = Translated()
    venue.increment(f"279=0 {BID} 813=5"), venue.feed("0", "")
    assert venue.peers["FEED"].has_more
    venue.increment(f"279=0 {ASK}")
    assert not venue.peers["FEED"].has_more


def test_rpt_11_a_status_that_cannot_be_read_stops_trading_and_alerts():
    venue = quoted()
    venue.feed("f", f"55={STOCK} 326=")
    assert (venue.top(), venue.alerts()) == ("unreadable", ["message_untaken"])


@pytest.mark.parametrize(
    "names, line",
    [
        (f"55=80700.HK 48={TENCENT} 22=4", "80700.HK"),
        (f"55={STOCK} 48={TENCENT} 22=4", STOCK),
        (f"48={TENCENT} 22=4", STOCK),
        (f"55=80700 48={TENCENT} 22=4", "80700.HK"),
        (f"55=700~hk 48={TENCENT} 22=4", STOCK),
        (f"55=80700 48={TENCENT} 22=4 15=HKD", None),
        (f"48={TENCENT} 22=4 15=CNH", "80700.HK"),
        ("55=80700.HK 15=RMB 207=XHKG", "80700.HK"),
        (f"55={STOCK} 207=HK", STOCK),
        (f"48={TENCENT} 22=4 15=USD", None),
        (f"55={STOCK} 15=CNY", None),
        (f"55={STOCK} 48=GB0005405286 22=4", None),
        (f"55={STOCK} 167=WAR", None),
        (f"55={STOCK} 202=400", None),
        (f"55={STOCK} 207=XFRA", None),
    ],
)
@pytest.mark.parametrize("kind", ["W", "X", "f"])
def test_mkt_16_the_feeds_news_goes_to_its_own_line_or_is_ignored_with_an_alert(kind, names, line):
    venue = Translated()
    texts = {"W": f"{names} 268=2 {BID} {ASK}", "X": f"268=2 279=0 {BID} {names} 279=0 {ASK}", "f": f"{names} 326=2"}
    venue.feed(kind, texts[kind])
    told = [symbol for symbol, stock in venue.engine.listing.stocks.items() if stock.mid or stock.prices.suspended]
    assert (told, venue.alerts()) == (([line], []) if line else ([], ["wrong_security"]))


def test_mkt_16_one_snapshot_may_hold_two_lines():
    venue = Translated()
    venue.feed("W", f"48={TENCENT} 22=4 268=4 {BID} 15=HKD {ASK} 15=HKD 269=0 270=360 15=CNY 269=1 270=361 15=CNY")
    assert (venue.top(), venue.top("80700.HK")) == (SOUND, "360/361")


def test_news_of_an_unlisted_stock_is_passed_over():
    venue = quoted()
    venue.feed("X", "268=2 279=0 55=OTHER 269=0 270=1 279=0 269=1 270=2")
    assert (venue.top(), venue.alerts()) == (SOUND, [])
