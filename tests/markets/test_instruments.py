import io
import zipfile

import openpyxl
import pytest

from venue.config.lists import read_alone
from venue.core.model.setup import Instrument
from venue.core.model.units import SCALE
from venue.markets import grids
from venue.markets.faults import InputError
from venue.markets.lists import parsing
from venue.markets.lists.cells import COLUMNS
from venue.markets.tables import read_table

EXPECTED = Instrument("0003.HK", "HK", 1000, adv=2_500_000, prev_close=6_250_000_000)
HEADER = ["symbol", "market", "lot", "adv", "prev_close"]


def workbook(*sheets, cells=()):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    for place, value in dict(cells).items():
        sheet[place] = value
    book.save(data := io.BytesIO())
    return data.getvalue()


@pytest.fixture
def read(tmp_path, monkeypatch):
    monkeypatch.setenv("VENUE_CACHE_DIR", str(tmp_path / "cache"))

    def read(*contents, market=""):
        files = [tmp_path / f"list{number}" for number in range(len(contents))]
        for file, content in zip(files, contents, strict=True):
            file.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_alone(files, market)

    return read


PLAIN = "symbol,market,lot,adv,prev_close\n0003.HK,HK,1000,2500000,6.25\n"
SPELLINGS = [
    *(PLAIN.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")),
    ("證券名單\n" + PLAIN).encode("big5"),
    PLAIN.replace("\n", "\r"),
    PLAIN.replace("2500000,6.25", "2.5e+06,625E-02"),
    PLAIN.replace(",", "\t").lower(),
    PLAIN.replace(",", " | ").upper(),
    'My list\n\nSymbol, Market, Board Lot, ADV, Previous Close\n"0003.HK" , HK,"1,000","25,00,000",6.25\n,,,,\n',
    "sep=;\nsymbol;market;lot;adv;prev_close\n0003.HK;HK;1.000;2.500.000;6,250\n",
    "symbol;market;lot;adv;prev_close\n0003.HK;HK;1 000;2\u00a0500\u00a0000;6,25\n".encode("cp1252"),
    workbook([["Notes"]], [["Title"], [], HEADER, ["0003.HK", "HK", "1,000", 2.5e6, 6.1 + 0.15]]),
]


@pytest.mark.parametrize("content", SPELLINGS, ids=range(len(SPELLINGS)))
def test_every_ordinary_spelling_reads_alike(read, content):
    listing = read(content)
    assert (listing.faults, listing.instruments) == ([], {"0003.HK": EXPECTED})


FAULTS = [
    ("symbol;market;lot\nA;HK;1.000\n", 2, "thousands or decimals"),
    ("symbol;market;lot;adv;tick\nA;HK;1;300.000;0.5\n", 2, "adv '300.000' could have thousands"),
    ("symbol;market;lot;prev_close\nA;HK;1;1,234\n", 2, "thousands or decimals"),
    ('symbol,market,lot,tick\nA,HK,1,0.5\nB,HK,1,"0,5"\n', 3, "unlike other numbers"),
    ("symbol,market,lot,adv\nA,HK,1,000,\nB,HK,1,\n", 2, "5 cells"),
    ("symbol,market,lot,adv\nA,HK,1,1.5E+07\n", 2, "rounded by a spreadsheet"),
    ("symbol,market,lot\n\nA,HK,0\n", 3, "above zero"),
    ("symbol,market,lot\nA,HK,1.5\n", 2, "not a whole number"),
    ("symbol,market,lot\n,HK,1\n", 2, "no symbol"),
    ("symbol,lot\nA,1\n", 2, "no market"),
    ("SYMBOL,SERIES,MARKET LOT\nA,EQ,1\nTotal,,1\n", 3, "no series"),
    ("symbol,market,lot,type\nA,HK,1,equty\n", 2, "did you mean 'equity'"),
    ("symbol,market,lot,isin\nA,HK,1,X1\n", 2, "not an ISIN"),
    ("symbol,market,lot\nA,HK,1\nA,HK,2\n", 3, "also on line 2"),
    ('symbol,market,lot\n"A,HK,1\nB,HK,2\n', 2, "not closed"),
    ("symbol,market,lot,Lot\n", 1, "`lot` twice"),
    ("market,lot\nHK,1\n", 1, "no column `symbol`"),
    ("symbol,market,lot\nÉ,HK,1\n".encode("cp1252"), 2, "unknown encoding"),
    ("", 0, "no header"),
    (b"PK\x03\x04broken", 0, "cannot be read as a workbook"),
    (workbook([[], HEADER, ["A", "HK", 1, "#N/A"]]), 3, "adv '#N/A'"),
    (workbook([HEADER], [HEADER]), 0, "each of the sheets"),
]


@pytest.mark.parametrize(("content", "line", "cause"), FAULTS, ids=[cause for _, _, cause in FAULTS])
def test_a_fault_names_its_line_and_cause(read, content, line, cause):
    (fault,) = read(content).faults
    assert fault.file.endswith("list0") and fault.line == line and cause in fault.cause


def test_limits_on_bytes_rows_and_unpacking():
    with pytest.raises(InputError, match="limit of 10 bytes"):
        read_table(PLAIN.encode(), COLUMNS, most_bytes=10)
    with pytest.raises(InputError, match="limit of 2 rows"):
        read_table(b"symbol\nA\nB\nC\n", COLUMNS, most_rows=2)
    with pytest.raises(InputError, match="limit of 2 rows"):
        read_table(workbook([["symbol"], *[["# note"]] * 60, ["A"]]), COLUMNS, most_rows=2)
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("[Content_Types].xml", "")
        for number in range(201):
            archive.writestr(str(number), bytes(2**20))
    with pytest.raises(InputError, match="unpacks to more than"):
        read_table(data.getvalue(), COLUMNS)


ROW = ["0003.HK", "HK", 1000, 2_500_000, 6.25]


def test_a_workbook_may_need_much_of_its_memory(read):
    listing = read(workbook([HEADER, ROW], cells={"ALL8000": " "}))  # 8 million cells, of 32 bytes each to the parser
    assert (listing.faults, listing.instruments) == ([], {"0003.HK": EXPECTED})


@pytest.mark.parametrize(
    ("rows", "cell"), [([HEADER, ROW], "ALL34000"), ([HEADER, ROW], "XFD1048576"), ([], "XFD1048576")]
)
def test_a_workbook_past_its_memory_says_so(read, rows, cell):
    (fault,) = read(workbook(rows, cells={cell: "x"})).faults
    assert "needs more than 1 GiB of memory" in fault.cause


def test_a_workbook_holds_64_mib_of_text():
    def text(rows):
        return workbook([["symbol", "note"], *[["A", "é" * 32_000]] * rows])  # as it is sent, each é takes 6 bytes

    assert len(read_table(text(349), COLUMNS).rows) == 349
    with pytest.raises(InputError, match="cells hold more than 67,108,864 bytes"):
        read_table(text(350), COLUMNS)


def test_a_workbook_past_its_time_says_so_and_is_read_anew_the_next_time(read, monkeypatch):
    content = workbook([HEADER, ROW])
    with monkeypatch.context() as patch:
        patch.setattr(grids, "WORKBOOK_TIMEOUT_S", 0.001)
        (fault,) = read(content).faults
    assert "takes more than 0.001 seconds" in fault.cause
    assert read(content).instruments == {"0003.HK": EXPECTED}


def test_a_workbook_whose_process_cannot_start_says_so(read, monkeypatch, tmp_path):
    monkeypatch.setattr("sys.executable", str(tmp_path / "gone"))
    (fault,) = read(workbook([HEADER, ROW])).faults
    assert "its reader could not start" in fault.cause


@pytest.mark.parametrize("saved", [workbook, lambda rows: "\n".join(",".join(map(str, row)) for row in rows)])
def test_the_header_is_within_the_first_50_filled_rows(read, saved):
    assert read(saved([["Title"], []] * 49 + [HEADER, ROW])).instruments == {"0003.HK": EXPECTED}
    (fault,) = read(saved([["Title"]] * 50 + [HEADER, ROW])).faults
    assert "no header row" in fault.cause and "first 50" in fault.cause


def test_a_later_file_fills_in_and_overrides(read):
    first = "symbol,market,lot,adv,flags\nA,HK,100,5,illiquid\nRCIb.TO,CA,1,7,breach\n"
    listing = read(first, "symbol,adv,prev_close,flags,advv\nRCIb.TO,,2,none,\nA,6,,,\n")
    assert list(listing.instruments.values()) == [
        Instrument("A", "HK", 100, adv=6, flags=("illiquid",)),
        Instrument("RCIb.TO", "CA", 1, adv=7, prev_close=2 * SCALE),
    ]
    assert "'advv' is not read; did you mean 'adv'" in listing.warnings[0].cause


HKEX = [
    ["List of Securities"],
    ["Stock Code", "Name of Securities", "Category", "Board Lot", "ISIN", "Trading Currency"],
    ["00012", "SAMPLE", "Equity", "1,000", "HK0000000012", "HKD"],
    [80012, "SAMPLE-R", "Equity", "1,000", "HK0000000012", "RMB"],
    ["09013", "FUND-U", "Exchange Traded Products", "5", " ", "USD"],
    ["00014", "TRUST", "Real Estate Investment Trusts", "100", " ", "HKD"],
    ["04015", "NOTE", "Debt Securities", "100", " ", "HKD"],
    ["00016", "WARRANT", "Equity Warrants (Main Board)", "100", " ", "HKD"],
]


@pytest.mark.parametrize("width", [6, 5])
def test_hkex_with_or_without_its_currency_column(read, width):
    listed = list(read(workbook([row[:width] for row in HKEX])).instruments.values())
    assert [i.symbol for i in listed] == ["0012.HK", "80012.HK", "9013.HK", "0014.HK", "4015.HK", "0016.HK"]
    assert [i.type for i in listed] == ["equity", "equity", "etf", "reit", "bond", "other"]
    assert [(i.market, i.lot, i.currency) for i in listed[1:3]] == [("HK", 1000, "CNY"), ("HK", 5, "USD")]


def test_nse(read):
    listing = read("SYMBOL,NAME OF COMPANY, SERIES, MARKET LOT, ISIN NUMBER\nA&B,x,EQ,1,INE000A01010\nC,y,BZ,1,\n")
    assert list(listing.instruments.values()) == [
        Instrument("A&B.NS", "IN", 1, isin="INE000A01010", exchange="XNSE", name="x"),
        Instrument("C.NS", "IN", 1, flags=("trade_for_trade",), exchange="XNSE", name="y"),
    ]


def test_a_workbook_is_parsed_once(read, monkeypatch):
    content = workbook([["symbol", "lot", "flags"], ["A", 1, "foreign nvdr"]])
    first = read(content, market="TH")
    assert read(content, market="HK").instruments["A"].market == "HK"
    monkeypatch.delattr(parsing, "read_grids")
    assert read(content, market="TH") == first and first.instruments["A"].flags == ("foreign", "nvdr")


def test_a_stocks_other_names(read):
    header = "symbol,market,lot,Name,RIC,SEDOL,Bloomberg Ticker\n"
    listing = read(f"{header}0005.HK,HK,400,HSBC  Holdings,0005.hk,540528,5 hk Equity\n")
    expected = Instrument("0005.HK", "HK", 400, name="HSBC Holdings", ric="0005.HK", sedol="0540528", bloomberg="5 HK")
    assert (list(listing.instruments.values()), listing.warnings) == ([expected], [])


def test_a_ric_column_with_no_other_is_still_the_symbol(read):
    assert list(read("RIC,market,lot\n0700.HK,HK,100\n").instruments.values()) == [Instrument("0700.HK", "HK", 100)]


@pytest.mark.parametrize(
    "columns, cells",
    [
        ("sedol", "540529"),
        ("bloomberg", "#N/A Invalid Security"),
        ("ric", "#REF!"),
        ("name", "騰訊"),
        ("name,name", "a,b"),
    ],
)
def test_another_name_that_cannot_be_read_is_left_out_with_a_warning(read, columns, cells):
    listing = read(f"symbol,market,lot,{columns}\n0700.HK,HK,100,{cells}\n".encode("big5"))
    assert (list(listing.instruments.values()), listing.faults) == ([Instrument("0700.HK", "HK", 100)], [])
    assert columns.split(",")[0] in str(listing.warnings[0])
