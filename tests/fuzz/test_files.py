"""Damaged files are read, or refused with a cause. What is read can be stored, and read back the same."""

import io
import zipfile
from collections import Counter

import msgspec
import pytest
import xlsxwriter

from tests.fuzz.caps import capped
from tests.fuzz.damage import damaged
from tests.support.process import INSTRUMENTS
from venue.config.changes import describe
from venue.config.lists import read_alone
from venue.config.loader import ConfigError, load
from venue.core.engine import RULES_VERSION, Engine
from venue.core.model.commands import Configure, Start
from venue.web.api.blotter.reader import read_blotter
from venue.web.http.errors import ApiError

LISTS = [
    "symbol,market,lot,adv,prev_close,type,flags,tick,isin,currency,exchange\n"
    '0700.HK,HK,100,"20,000,000",400.2,equity,illiquid,0.2,KYG875721634,HKD,XHKG\n0005.HK,HK,400,,80,etf,,,,,\n',
    "Ticker;Market;Lot;Prev Close\r\n0700.HK;HK;100;400,5\r\n# note\r\nRCIb.TO;CA;1;52\r\n",
    "List of Securities\nStock Code,Name of Securities,Category,Sub-Category,Board Lot,ISIN\n"
    '00700,TENCENT,Equity,Equity Securities (Main Board),"1,000",KYG875721634\n',
    "SYMBOL,NAME OF COMPANY, SERIES, DATE OF LISTING, PAID UP VALUE, MARKET LOT, ISIN NUMBER, FACE VALUE\n"
    "RELIANCE,Reliance,EQ,29-NOV-1995,10,1,INE002A01018,10\n",
    "TradDt,Src,TckrSymb,SctySrs,ClsPric,TtlTradgVol\n2026-03-09,NSE,AAA,EQ,10.5,300\n2026-03-06,NSE,AAA,EQ,10,100\n",
    "<table><tr><td colspan=2>List<tr><th>symbol<th>market<th>lot<tr><td>A&amp;B<td rowspan=2>TH<td>100</table>",
]
BLOTTERS = [
    'symbol,side,quantity,limit,placed away,trader\n0700.HK,buy,"100,000",400.2,1000,ann\n0005.HK,S,4000,MKT,,\n',
    "Morning orders\nTicker\tB/S\tQty\tLeaves\tPx\n700 HK\tB\t5000\t3000.00\t399,5\n",
]
FORM = b'--b\r\nContent-Disposition: form-data; name="f"; filename="a.csv"\r\n\r\n%s\r\n--b--\r\n'
TABLE_TOKENS = [
    b",",
    b";",
    b'"',
    b'""',
    b"#",
    b"=",
    b"sep=;\n",
    b"sep=",
    b"PK\x03\x04",
    b"--b",
    b"(",
    b"%",
    b"*=utf-8''",
]
SHEET_TOKENS = [b"<row>", b"</c>", b' t="e"', b' t="d"', b' t="b"', b' r="XFD1048576"', b"&#0;", b"&a;", b"<v/>"]
CONFIG = b"""\
comp_id: VENUE
data_dir: data
fix: {listen: "127.0.0.1:0", logon_timeout: 10}
http: {listen: "127.0.0.1:0"}
sandbox: {clock: "2026-03-10T02:00:00Z"}
fx: {HKD: 7.8}
instruments: [{file: list.csv, market: HK}]
markets:
  HK:
    profile: asia
    brokers: [BROKER]
    books: {block: 08:00-17:00}
    price_steps: {0: 0.01, 10: 0.02}
    inviting: {lookback_days: 0-90}
firms:
  alpha: &member
    role: member
    assets_usd: 5_000_000_000
    limits: {order_quantity: 5000000, price_through_pct: 10}
    commission: {automatic: {bps: 5}}
    sessions:
      ALPHA: {fix: "4.2", password: secret, conditional_tags: {tag: 6000}}
  beta:
    <<: *member
    sessions: {BETA: {fix: 4.4, password: "s\\u00e9"}}
  broker: {role: broker, sessions: {BROKER: {fix: "4.4", password: secret}}}
staff:
  olga: {role: operator, password: secret}
"""
YAML_TOKENS = [
    b"[", b"]", b"{", b"}", b": ", b"- ", b"? ", b"&a ", b"*a", b"*member", b"<<: ", b"!!binary ", b"!x ", b"|", b"~",
    b'"', b"'", b"---\n", b"%YAML 9.9\n", b'"\\ud800"', b'"\\0"', b"\\U00110000", b"null", b"/", b",",
]  # fmt: skip


@pytest.fixture(autouse=True)
def within_caps():
    with capped():
        yield


def encoded(chance, text):
    return text.encode(chance.choice(["utf-8"] * 5 + ["utf-8-sig", "utf-16"]))


def damaged_workbook(chance, text):
    with xlsxwriter.Workbook(whole := io.BytesIO(), {"in_memory": True, "strings_to_numbers": True}) as workbook:
        sheet = workbook.add_worksheet()
        for number, line in enumerate(text.replace('"', "").splitlines()):
            sheet.write_row(number, 0, line.split(","))
    victim = chance.choice(["sheet1.xml", "sheet1.xml", "sharedStrings.xml", "workbook.xml", "the archive"])
    with zipfile.ZipFile(whole) as old, zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            part = old.read(name)
            new.writestr(name, damaged(chance, part, SHEET_TOKENS) if name.endswith(victim) else part)
    return damaged(chance, data.getvalue()) if victim == "the archive" else data.getvalue()


def survives_the_record(value, shape):
    return msgspec.json.decode(msgspec.json.encode(value), type=shape) == value


def test_instrument_lists(chance, tmp_path, monkeypatch):
    monkeypatch.setenv("VENUE_CACHE_DIR", str(tmp_path / "cache"))
    path, outcomes = tmp_path / "list", Counter()
    files = [damaged(chance, encoded(chance, chance.choice(LISTS)), TABLE_TOKENS) for _ in range(300)]
    for data in [*files, *(damaged_workbook(chance, chance.choice(LISTS)) for _ in range(3))]:
        path.write_bytes(data)
        listing = read_alone([path], chance.choice(["", "HK"]))
        assert all(fault.cause and str(fault).encode() for fault in listing.faults + listing.warnings)
        for stock in listing.instruments.values():
            assert stock.lot > 0 and stock.symbol.isprintable() and survives_the_record(stock, type(stock))
        outcomes[bool(listing.faults)] += 1
    assert min(outcomes[True], outcomes[False]) > 10


def test_blotters(chance):
    outcomes, uploads = Counter(), [(damaged_workbook(chance, BLOTTERS[0]), "") for _ in range(3)]
    for _ in range(500):
        data = encoded(chance, chance.choice(BLOTTERS))
        if chance.random() < 0.2:
            media = damaged(chance, b"; boundary=b", TABLE_TOKENS) if chance.random() < 0.3 else b"; boundary=b"
            uploads.append(
                (damaged(chance, FORM % data, TABLE_TOKENS), "multipart/form-data" + media.decode("latin-1"))
            )
        else:
            uploads.append((damaged(chance, data, TABLE_TOKENS), "text/csv"))
    for data, media in uploads:
        try:
            lines = read_blotter(data, media).lines
        except ApiError as error:
            assert 400 <= error.status < 500 and error.message
            outcomes["refused"] += 1
        else:
            assert all(survives_the_record(line, type(line)) for line in lines)
            outcomes["read"] += 1
    assert min(outcomes["refused"], outcomes["read"]) > 10


def test_configurations(chance, tmp_path):
    (tmp_path / "list.csv").write_text(INSTRUMENTS)
    (path := tmp_path / "venue.yaml").write_bytes(CONFIG)
    whole, outcomes = load(path), Counter()
    for _ in range(200):
        path.write_bytes(damaged(chance, CONFIG, YAML_TOKENS))
        try:
            config = load(path)
        except ConfigError as error:
            assert error.faults and all(fault.cause for fault in error.faults) and str(error).encode()
            outcomes["refused"] += 1
            continue
        assert all(change.encode() for change in describe(whole, config))
        engine, now_us = Engine(), 1_773_108_000 * 10**6
        engine.handle(Start("seed", RULES_VERSION), now_us)
        engine.handle(command := engine.changes_to(config.setup, config.instruments), now_us)
        assert survives_the_record(command, Configure)
        outcomes["read"] += 1
    assert outcomes["refused"] > 10 and outcomes["read"]
