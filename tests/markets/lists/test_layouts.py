"""Each exchange's file, with made-up stocks."""

import gzip

import pytest
import yaml

from tests.support.lists import shown, warned, workbook, zipped
from venue.config.lists import read_alone
from venue.config.loader import ConfigError
from venue.markets.lists.layout import BUILT_IN

NSE = "SYMBOL,NAME OF COMPANY, SERIES, DATE OF LISTING, PAID UP VALUE, MARKET LOT, ISIN NUMBER, FACE VALUE\n"
SME = "SYMBOL,NAME_OF_COMPANY,SERIES,DATE_OF_LISTING,PAID_UP_VALUE,ISIN_NUMBER,FACE_VALUE,\nAAA,a,SM,,10,,10,\n"
UDIFF = """TradDt,Sgmt,Src,ISIN,TckrSymb,SctySrs,FinInstrmNm,ClsPric,PrvsClsgPric,TtlTradgVol,NewBrdLotQty,Rsvd1
2026-03-09,CM,NSE,INE000A01010,AAA,BL,A LTD,99.00,90.00,7,999999999,
2026-03-09,CM,NSE,INE000A01010,AAA,SM,A LTD,101.50,90.00,2400,1200,
2026-03-09,CM,NSE,INE000A08010,AAA,N5,A BOND,1000.00,990.00,5,1,
2026-03-09,CM,BSE,INF000B01010,BBB,B ,B FUND,20.00,19.00,30,1,
"""
TWSE = (
    '"115年03月09日 大盤統計資訊"\n"指數","收盤指數",\n'
    + '"範例指數","20,000.00",\n' * 200
    + '"備註:"\n""漲跌價差"為範例。",\n\n"證券代號","證券名稱","成交股數","收盤價",\n'
    + '="0099","範例甲","1,000","78.50",\n="01099T","範例乙","0","--",\n"1234","範例碁","3,000","1,005.00",\n'
    + '"1234A","範例丙","5","9.00",\n="030001","範例丁","5","1.00",\n"備註:"\n"範例說明。"\n'
)
SET = """<table><tr><td colspan="6"><strong>List & more</strong></td></tr>
<tr><td>Symbol</td><td>Company</td><td>Market</td><td>Industry</td><td>Sector</td><td>Address</td></tr>
<tr><td nowrap>A&B    </td><td>A &amp; B</td><td>mai  </td><td>-</td><td>-</td><td>ถนน</td></tr></table>"""
KRX = """종목코드,종목명,시장구분,종가,거래량
000015,가,KOSPI,700,5
0001A0,나,KOSDAQ GLOBAL,80,6
300010,다,KONEX,9,1
"""
TMX = ["Co_ID", "Exchange", "Name", "Root\nTicker", "Sector"]
# For each layout: the file, and by symbol its market, lot, type, close and ADV.
FILES = {
    "hkex": (
        workbook(
            List=[
                ["List"],
                ["Stock Code", "Name of Securities", "Category", "Board Lot"],
                ["00012", "A", "Equity", 500],
            ]
        ),
        {"0012.HK": ("HK", 500, "equity", None, None)},
    ),
    "nse": (
        NSE + 'AAA,a,RR,1-Apr-19,300,1,,300\n,,,,,,,\n"Note: lots may change, so check. ",,,,,,,\n',
        {"AAA.NS": ("IN", 1, "reit", None, None)},
    ),
    "nse-sme": (SME, {"AAA.NS": ("IN", 1, "equity", None, None)}),
    "nse-etf": (
        "Symbol,Underlying,SecurityName,DateofListing,MarketLot,ISINNumber,FaceValue\nAAA,Gold,a,08-Jan-02,1,,1\n",
        {"AAA.NS": ("IN", 1, "etf", None, None)},
    ),
    "nse-daily": (
        "SYMBOL, SERIES, DATE1, PREV_CLOSE, CLOSE_PRICE, TTL_TRD_QNTY\n"
        "AAA, EQ, 09-Mar-2026, 90.00, 101.50, 700\nAAA, N1, 09-Mar-2026, 990, 1000, 5\n",
        {"AAA.NS": ("IN", 1, "equity", "101.5", 700)},
    ),
    "udiff": (
        zipped({"BhavCopy.csv": UDIFF, "__MACOSX/._BhavCopy.csv": ""}),
        {"AAA.NS": ("IN", 1200, "equity", "101.5", 2400), "BBB.BO": ("IN", 1, "etf", "20", 30)},
    ),
    "bse": (
        "Security Code,Type,Issuer Name,Security Id,Security Name,Status,Group,ISIN No,Instrument\n"
        "599001,BSE,a,AAA*,A,Active,A ,INE000A01010,Equity\n599002,BSE,b,BBB,B,Delisted,Z ,NA,Equity\n",
        {"AAA.BO": ("IN", 1, "equity", None, None)},
    ),
    "twse": (
        TWSE.encode("cp950"),
        {
            "0099.TW": ("TW", 1000, "etf", "78.5", 1000),
            "01099T.TW": ("TW", 1000, "reit", None, 0),
            "1234.TW": ("TW", 1000, "equity", "1005", 3000),
            "1234A.TW": ("TW", 1000, "preferred", "9", 5),
            "030001.TW": ("TW", 1000, "other", "1", 5),
        },
    ),
    "krx": (
        "표준코드,단축코드,한글 종목약명,시장구분,증권구분\nKR7000010009,10,가,KOSPI,부동산투자회사\n".encode("cp949"),
        {"000010.KS": ("KR", 1, "reit", None, None)},
    ),
    "krx-daily": (
        KRX.encode("cp949"),
        {"000015.KS": ("KR", 1, "preferred", "700", 5), "0001A0.KQ": ("KR", 1, "equity", "80", 6)},
    ),
    "set": (SET.encode("cp874"), {"A&B.BK": ("TH", 100, "equity", None, None)}),
    "idx": (
        workbook(Sheet1=[["Kode", "Nama Perusahaan", "Shares"], ["AAAA", "a", "1.500.000"]]),
        {"AAAA.JK": ("ID", 100, "equity", None, None)},
    ),
    "tmx": (
        workbook(
            _cache=[TMX, [0, "TSX", "x", "XXX"]],
            TSX=[["Issuers"], [], TMX, [1, "TSX", "a", "AAA", "ETP"]],
            TSXV=[["Issuers"], ["PO ID", *TMX], [7, 2, "TSXV", "b", "AAA", "Mining"]],
        ),
        {"AAA.TO": ("CA", 100, "etf", None, None), "AAA.V": ("CA", 100, "equity", None, None)},
    ),
}


@pytest.mark.parametrize("layout", sorted(path.stem for path in BUILT_IN.iterdir()))
def test_each_layout_is_recognised_and_read(save, layout):
    content, expected = FILES[layout]
    listing = read_alone([save("download", content)])
    assert (listing.faults, shown(listing, "market", "lot", "type", "prev_close", "adv")) == ([], expected)
    assert not warned(listing, "is not read")


@pytest.mark.parametrize(("layout", "market"), [("udiff", "IN"), ("idx", "ID"), ("set", "TH")])
def test_a_user_could_have_written_a_layout_as_a_files_settings(save, configured, layout, market):
    path = save("download", FILES[layout][0])
    settings = yaml.load((BUILT_IN / f"{layout}.yaml").read_bytes(), yaml.BaseLoader)
    del settings["known_by"]
    by_hand = configured({"file": "download", "layout": "none", **settings}, market=market)
    assert by_hand.instruments == read_alone([path]).instruments != {}


@pytest.mark.parametrize("layout", FILES)
def test_mkt_10_an_exchanges_file_in_another_market_is_refused_unless_0_2_0_could_read_it(save, layout):
    listing = read_alone([save("download", FILES[layout][0])], "SG")
    is_old = layout.startswith(("hkex", "nse"))
    assert "but market SG is XSES in SGD" in str(listing.warnings if is_old else listing.faults)
    assert (bool(listing.instruments), bool(listing.faults)) == (is_old, not is_old)


def test_mkt_10_a_market_is_judged_by_what_it_is_and_a_named_layout_is_meant(save, configured):
    save("download", FILES["set"][0])
    entry = {"file": "download", "market": "TW"}
    with pytest.raises(ConfigError, match="a file of XBKK in THB, but market TW is XTAI in TWD"):
        configured(entry, market="TW")
    with pytest.raises(ConfigError, match="but market TH is XTAI"):
        configured("download", market="TH", exchange="XTAI", currency="TWD")
    for settings, own in (({"layout": "set"}, {}), ({}, {"currency": "THB"}), ({}, {"exchange": "XBKK"})):
        config = configured(entry | settings, market="TW", **own)
        assert shown(config, "market") == {"A&B.BK": ("TW",)} and not warned(config, "download")


def test_mkt_10_another_exchanges_file_in_a_daily_folder_is_left_out(save):
    save("closes/20260309.csv", KRX)
    listing = read_alone([save("closes/nse.csv", UDIFF).parent], "IN")
    assert list(listing.instruments) == ["AAA.NS", "BBB.BO"] and warned(listing, "XKRX", "left out")


def test_mkt_10_a_later_file_that_moves_a_stock_to_another_market_is_warned_of(save):
    listing = read_alone([save("a.csv", "symbol,market,lot\nA,TH,100\n"), save("b.csv", "symbol,adv\nA,5\n")], "TW")
    assert shown(listing, "market") == {"A": ("TW",)} and warned(listing, "b.csv:2", "moves A from market TH to TW")


@pytest.mark.parametrize(
    ("content", "symbol"),
    [
        ('日期,證券代號,證券名稱,成交股數,成交金額,收盤價\n"1150309","1234","範例","700","1","101.50"\n', "1234.TW"),
        (
            gzip.compress(b"SYMBOL,SERIES,CLOSE,PREVCLOSE,TOTTRDQTY,TIMESTAMP,\nAAA,EQ,101.5,90,700,4-JUL-2024,\n"),
            "AAA.NS",
        ),
    ],
    ids=["STOCK_DAY_ALL", "bhavcopy"],
)
def test_the_exchanges_other_daily_files(save, content, symbol):
    assert shown(read_alone([save("download", content)]), "prev_close", "adv") == {symbol: ("101.5", 700)}


@pytest.mark.parametrize("market", ["", "IN"])
def test_nses_daily_file_never_silently_gives_an_older_close_whichever_columns_are_left(save, market):
    first = save("list.csv", NSE + "AAA,a,EQ,,1,1,,1\n")
    others = {"SERIES": "EQ", "DATE1": "09-Mar-2026", "CLOSE_PRICE": "101.5", "LAST_PRICE": "101", "TTL_TRD_QNTY": "7"}
    for chosen in range(1, 2 ** len(others)):
        kept = {"SYMBOL": "AAA", "PREV_CLOSE": "90"} | dict(
            each for n, each in enumerate(others.items()) if chosen >> n & 1
        )
        listing = read_alone([first, save("day.csv", f"{','.join(kept)}\n{','.join(kept.values())}\n")], market)
        is_right = shown(listing, "prev_close")["AAA.NS"] == ("101.5",)
        assert is_right or "CLOSE_PRICE" in f"{listing.faults} {listing.warnings}", kept


def test_sme_stocks_are_warned_of_until_a_file_gives_their_lots(save):
    sme, daily = save("sme.csv", SME), save("day.csv", UDIFF)
    assert warned(read_alone([sme]), "has no lots", "AAA.NS")
    listing = read_alone([sme, daily])
    assert shown(listing, "lot", "name") == {"AAA.NS": (1200, "a")} and not warned(listing, "has no lots")


def test_a_column_added_to_an_exchanges_file_is_read_or_warned_of(save):
    listing = read_alone([save("list.csv", NSE.strip() + ",adv,Red Flag,Tik Size\nAAA,a,EQ,,1,1,,1,50,Y,1\n")])
    assert shown(listing, "adv") == {"AAA.NS": (50,)}
    assert [warning.cause.split("'")[1] for warning in listing.warnings] == ["Red Flag", "Tik Size"]


def test_an_exchanges_file_with_our_own_symbol_or_market_is_an_ordinary_list(save):
    first = save("a.csv", "symbol,Stock Code,Name of Securities,lot\nAAA,12,a,5\n")
    second = save("b.csv", "symbol,market,series,market lot\nBBB,HK,BE,5\n")
    assert shown(read_alone([first, second], "HK"), "flags") == {"AAA": ((),), "BBB": ((),)}


BAD = [
    (UDIFF[: UDIFF.rindex("0.00,19")], "cut short"),
    (KRX.replace("KOSPI", "KOSPI."), "not as expected"),
    (SET[:-8], "cut short"),
    ("<html><body>Access denied</body></html>", "download may have failed"),
    ("證券代號,收盤價\n50,78.5\n", "lost leading zeros"),
    (zipped({"a.csv": "", "b.csv": ""}), "holds 2 files"),
    (zipped({"a.csv": b"a" * (32 * 2**20 + 1)}), "unpacks to more than"),
    (gzip.compress(b"a" * (32 * 2**20 + 1), 1), "unpacks to more than"),
    (gzip.compress(b"symbol\nA\n")[:-9], "or an archive"),
    ("<table>" * 101, "more than 100 tables"),
]


@pytest.mark.parametrize(("content", "cause"), BAD, ids=[cause for _, cause in BAD])
def test_a_bad_download_is_refused_with_its_cause(save, content, cause):
    (fault,) = read_alone([save("download", content)]).faults
    assert cause in fault.cause


def test_a_last_row_named_total_is_warned_of(save):
    assert warned(read_alone([save("list.csv", "symbol,lot\nA,1\nTotal,1\n")], "IN"), ":3:", "row of totals")


def test_a_web_pages_merged_cells_keep_the_columns_in_line(save):
    page = """<html><!-- <table> --><script>"<tr>"</script><table><tr><th>symbol<th>market<th>note<th>adv<th>lot
    <tr><td>A<td>HK<td rowspan=2 colspan="2">-<td>1<tr><td><b>B</b>&nbsp;<td>HK<td>2</table>"""
    assert shown(read_alone([save("list.xls", page)]), "lot", "adv") == {"A": (1, None), "B": (2, None)}
