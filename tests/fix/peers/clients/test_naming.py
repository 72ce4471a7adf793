"""One way to name a stock (MKT-16), and how reports name it back."""

import pytest

from tests.fix.rig import settings
from tests.support.core import STOCK
from tests.support.translators import TENCENT, Translated
from venue.core.model.events import IndicationRefused, MassCancelled, Report, RequestRefused

LINES = f"""symbol,market,lot,prev_close,isin,currency,exchange,flags,ric,sedol,bloomberg
0700.HK,HK,100,390,{TENCENT},,,,,BMMV2K8,
80700.HK,HK,100,360,{TENCENT},CNY,,,,BR4ZQN0,
0005.HK,HK,100,80,GB0005405286,,,,,6158163,
2330.HK,HK,100,80,,,,,,,
2330.TW,TW,1000,900,,,,,,,
006201.TW,TW,1000,20,,,ROCO,,,,
005930.KS,KR,1,70000,,,,,,,
D05.SI,SG,100,40,,,,,DBSM.SI,,DBS SP Equity
RELIANCE.NS,IN,1,1500,,,,,,,
RELIANCE.BO,IN,1,1500,,,XBOM,,,,RELIANCE IB
INFY.NS,IN,1,1500,,,,,,,INFO IN
BIL.NS,IN,1,700,,,,,,,
PTT-R.BK,TH,100,32,,,,nvdr,,,
PTT-F.BK,TH,100,32,,,,foreign,,,
RCI.TO,CA,100,50,,,,,,,
RCIb.TO,CA,100,50,,,,,,,
FUND-U.TO,CA,100,50,,USD,,,,,
FUND-UN.TO,CA,100,50,,,,,,,
"""
NAMES = [
    ("55=700~HK", STOCK),
    ("55=0700~hk~equity", STOCK),
    ("55=80700~HK~Equity", "80700.HK"),
    ("48=700~HK 22=A", STOCK),
    ("48=0700.HK 22=5", STOCK),
    ("48=80700.HK 22=5", "80700.HK"),
    ("55=700 48=0700.HK 22=5", STOCK),
    ("55=[N/A] 48=BR4ZQN0 22=2", "80700.HK"),
    ("48=00700 22=8", STOCK),
    ("55=700 207=XHKG", STOCK),
    ("55=700 207=HK", STOCK),
    ("55=2330 207=XTAI", "2330.TW"),
    ("48=2330 22=8 207=XHKG", "2330.HK"),
    ("48=2330 22=8 15=TWD", "2330.TW"),
    ("55=006201 207=ROCO", "006201.TW"),
    ("55=005930~KS", "005930.KS"),
    ("55=005930~KP", "005930.KS"),
    ("55=DBS~SP", "D05.SI"),
    ("48=DBSM.SI 22=5", "D05.SI"),
    ("55=D05 207=XSES", "D05.SI"),
    ("55=RELIANCE~IS", "RELIANCE.NS"),
    ("55=RELIANCE~IB", "RELIANCE.BO"),
    ("55=RELIANCE 207=XBOM", "RELIANCE.BO"),
    ("55=INFO~IS", "INFY.NS"),
    ("55=PTT-R~TB", "PTT-R.BK"),
    ("55=PTT/F~TB", "PTT-F.BK"),
    ("55=RCI/B~CN", "RCIb.TO"),
    ("55=RCI.B 207=XTSE", "RCIb.TO"),
    ("55=FUND-U~CN", "FUND-UN.TO"),
    ("55=FUND/U~CN", "FUND-U.TO"),
    (f"55=80700~HK 48={TENCENT} 22=4", "80700.HK"),
    (f"55={STOCK} 48=0700.HS 22=5", STOCK),
    (f"55={STOCK} 48=005930 22=8", STOCK),
]
MISNAMED = [
    ("55=700", "unknown_symbol"),
    ("55=700 207=XSES", "unknown_symbol"),
    ("55=700~SP", "unknown_symbol"),
    ("55=700~HK~Index", "unknown_symbol"),
    ("55=700~HK~03/30/26~C400~Equity", "unknown_symbol"),
    ("55=6201 207=XTAI", "unknown_symbol"),
    ("55=6201~TT", "unknown_symbol"),
    ("55=BIL~IN", "unknown_symbol"),
    ("55=INFY~IN", "unknown_symbol"),
    ("55=D05~SP", "unknown_symbol"),
    ("48=D05.SI 22=5", "unknown_symbol"),
    ("48=700 22=8 207=TW", "unknown_symbol"),
    (f"55={STOCK} 48=B000000 22=2", "unknown_symbol"),
    ("55=700~HK 48=US0000000000 22=4", "unknown_symbol"),
    ("48=2330 22=8", "wrong_security"),
    ("48=RELIANCE 22=8 207=XHKG", "unknown_symbol"),
    ("55=700~HK 15=CNY", "wrong_security"),
    ("55=700~HK 167=WAR", "wrong_security"),
    ("55=700~HK 48=GB0005405286 22=4", "wrong_security"),
    ("55=700~HK 48=6158163 22=2", "wrong_security"),
    ("55=700 207=XHKG 48=0005.HK 22=5", "wrong_security"),
    ("55=5 48=0700.HK 22=5", "wrong_security"),
    ("55=80005~HK 48=GB0005405286 22=4", "wrong_security"),
    (f"55={STOCK} 48=5 22=8", "wrong_security"),
    (f"55={STOCK} 48=5~HK 22=A", "wrong_security"),
    (f"55={STOCK} 454=1 455=6158163 456=2", "wrong_security"),
]


def listed(outcome=""):
    return Translated("22:00" if outcome.endswith(".TO") else "10:00", instruments=LINES, fx={"CNY": 7.2})


def order(venue, names):
    venue.send("ALPHA", "D", f"11=one 54=1 38=600000 40=1 {names}")
    return venue.seen(Report)[-1]


@pytest.mark.parametrize("names, outcome", [*NAMES, *MISNAMED, ("55=RCI 65=B 100=XTSE", "RCIb.TO")])
def test_mkt_16_an_order_names_a_stock_by_any_of_its_codes_and_none_is_guessed(names, outcome):
    report = order(listed(outcome), names)
    assert (report.code or report.symbol) == outcome


@pytest.mark.parametrize("names, outcome", NAMES + MISNAMED)
def test_mkt_16_indications_mass_cancels_and_the_feed_name_a_stock_in_the_same_way(names, outcome):
    venue = listed(outcome)
    venue.send("ALPHA", "6", f"23=one 28=N 54=1 27=600000 {names}")
    venue.send("ALPHA", "q", f"11=sweep 530=1 {names}")
    venue.feed("f", f"{names} 326=2")
    indicated = [row.symbol for row in venue.engine.store.tables["indications"].rows.values()]
    suspended = [symbol for symbol, stock in venue.engine.listing.stocks.items() if stock.prices.suspended]
    refusals = [event.code for event in venue.seen(IndicationRefused | MassCancelled) if event.code]
    is_line = outcome in venue.engine.listing.stocks
    assert (indicated, suspended, refusals) == (([outcome], [outcome], []) if is_line else ([], [], [outcome] * 2))
    assert is_line or venue.alerts()


@pytest.mark.parametrize("names", ["55=700 207=XHKG", "48=0700.HK 22=5", "55=700~HK"])
def test_mkt_7_a_quote_by_another_name_prices_the_stock_and_is_lost_with_a_spoiled_message(names):
    venue = listed()
    venue.feed("X", f"268=2 279=0 {names} 269=0 270=400 279=0 269=1 270=400.2")
    assert venue.top() == "400/400.2"
    venue.feed("X", f"268=1 279=9 {names} 269=0 270=401")
    assert venue.top() == "unreadable"


@pytest.mark.parametrize(
    "first, later, code",
    [
        ("55=700 207=XHKG", "55=700", None),
        ("55=80700~HK", f"55=[N/A] 48={TENCENT} 22=4", None),
        (f"55={STOCK}", "48=BMMV2K8 22=2", None),
        (f"55={STOCK}", "48=6158163 22=2", "unsupported"),
        (f"55={STOCK}", "48=0701.HK 22=5", "unsupported"),
        (f"55={STOCK}", "55=80700~HK", "unsupported"),
    ],
)
def test_ord_5_an_amendment_may_name_its_own_stock_in_any_way(first, later, code):
    venue = listed()
    order(venue, first)
    venue.send("ALPHA", "G", f"11=two 41=one 54=1 38=500000 40=1 {later}")
    assert [refusal.code for refusal in venue.seen(RequestRefused)] == ([code] if code else [])


def test_a_code_that_the_list_states_outranks_one_that_follows_from_a_symbol_and_a_reload_changes_it():
    venue = listed()
    venue.configure(LINES.replace("2330.HK,HK,100,80,,,,,,,", "2330.HK,HK,100,80,,,,,,,5 HK"))
    assert order(venue, "55=5~HK").symbol == "2330.HK"
    assert venue.engine.listing.lines.typed("2330 HK") is None


@pytest.mark.parametrize(
    "text, symbol",
    [("700 hk equity", STOCK), ("700 XHKG", STOCK), ("bmmv2k8", STOCK), ("dbsm.si", "D05.SI"), ("700", None)],
)
def test_typed_text_names_a_stock_in_the_same_ways(text, symbol):
    stock = listed().engine.listing.lines.typed(text)
    assert (stock and stock.symbol) == symbol


@pytest.mark.parametrize(
    "name, full, given, told",
    [
        ("BETA", False, {55: "700 HK Equity"}, ("700 HK Equity", None, None, None)),
        ("BETA", False, {55: "700", 207: "XHKG"}, ("700", None, None, "XHKG")),
        ("BETA", False, {55: "700", 100: "XHKG"}, ("700", None, None, None)),
        ("BETA", False, {55: None, 48: STOCK, 22: 5}, ("[N/A]", STOCK, "5", None)),
        ("BETA", False, {55: "700", 48: TENCENT, 22: 4}, ("700", TENCENT, "4", None)),
        ("BETA", False, {55: "TENCENT", 48: TENCENT, 22: 4}, (STOCK, None, None, None)),
        ("BETA", True, {55: None, 48: TENCENT, 22: 4}, ("[N/A]", TENCENT, "4", None)),
        ("BETA", False, {55: None, 48: "700 HK", 22: "A"}, ("[N/A]", "700 HK", "A", None)),
        ("ALPHA", False, {55: None, 48: "700 HK", 22: "A"}, ("700 HK", "700 HK", None, None)),
    ],
)
def test_reports_name_the_stock_as_the_order_did(rig, name, full, given, told):
    rig.start(settings(name.lower(), reports="full" if full else "plain"), LINES.partition("80700")[0]).open_market()
    client, contra = rig.log_on(name), rig.log_on("GAMMA")
    first = client.order("buy", 20_000, tags=given)
    client.sync()
    contra.order("sell", 10_000)
    assert contra.sync()[-1][55] == STOCK
    client.cancel(first)
    client.sync()
    assert [report.pick(55, 48, 22, 207) for report in client.received] == [told] * 3
