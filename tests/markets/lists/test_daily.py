"""Daily files. The clock is on Tuesday 10 March 2026, before India opens, unless a test moves it."""

import asyncio
import os
from datetime import date

import pytest

from tests.support.lists import shown, warned
from venue.config.lists import read_alone
from venue.config.loader import ConfigError
from venue.core.model.units import SCALE
from venue.markets.lists.dates import date_in
from venue.service import Service

LIST, DAILY = {"file": "list.csv", "market": "IN"}, {"daily": "closes/*.csv", "market": "IN"}


@pytest.fixture
def day(save):
    save("list.csv", "symbol,lot,adv\nA,1,7\nB,1,\n")
    return lambda name, *rows: save(f"closes/{name}.csv", "\n".join(["symbol,close,volume", *rows]))


def figures(read):
    return shown(read, "prev_close", "adv")


def test_the_latest_day_gives_the_close_whatever_the_order_of_names(day, configured):
    day("cm09MAR2026", "A,12,300", "B,5,1")
    day("cm27FEB2026", "A,10,100", "B,4,2")
    config = configured(LIST, DAILY)
    assert figures(config) == {"A": ("12", 200), "B": ("5", 2)}


def test_the_adv_is_over_the_markets_adv_days(day, configured):
    for number, volume in ((5, 9000), (6, 100), (9, 300)):
        day(f"2026030{number}", f"A,10,{volume}")
    assert figures(configured(LIST, DAILY, adv_days=2))["A"] == ("10", 200)


def test_a_day_without_a_stock_counts_as_no_volume_once_it_is_listed(day, configured):
    day("2026-03-05", "A,10,300")
    day("2026-03-06", "A,11,300", "B,4,50")
    day("2026-03-09", "B,--,0")
    config = configured(LIST, DAILY)
    assert figures(config) == {"A": ("11", 200), "B": ("4", 25)} and warned(config, "no close for B, A")


@pytest.mark.parametrize(("clock", "close"), [("09:59:59", "10"), ("10:00:00", "11")])
def test_mkt_17_todays_file_is_used_only_from_the_exchanges_close(day, configured, clock, close):
    for number, price in (("09", 10), (10, 11), (11, 12)):
        day(f"2026-03-{number}", f"A,{price},1")
    config = configured(LIST, DAILY, clock=f"2026-03-10T{clock}Z")
    assert figures(config)["A"] == (close, 1) and warned(config, "2026-03-11.csv", "not over")


def test_a_single_file_of_today_lists_its_stocks_without_their_figures(save, configured):
    save("day.csv", "SYMBOL,SERIES,DATE1,CLOSE_PRICE\nA,EQ,10-Mar-2026,5\n")
    config = configured("day.csv")
    assert figures(config) == {"A.NS": (None, None)} and warned(config, "not over")


@pytest.mark.parametrize(
    ("today", "holidays", "is_stale"), [(9, [], False), (10, [], True), (10, ["2026-03-09"], False)]
)
def test_a_file_before_the_last_trading_day_is_stale(day, configured, today, holidays, is_stale):
    day("2026-03-06", "A,10,1")
    config = configured(LIST, DAILY, clock=f"2026-03-{today:02}T02:00:00Z", calendar={"holidays": holidays})
    assert warned(config, "2026-03-06.csv", "stale") == is_stale and figures(config)["A"] == ("10", 1)


def test_a_date_in_the_file_outranks_its_name_and_a_day_counts_once(day, save, configured):
    day("2026-03-05", "A,10,100")
    for name in ("2026-03-06", "2026-03-09"):
        save(f"closes/{name}.csv", "date,symbol,close,volume\n06-Mar-2026,A,11,400\n")
    config = configured(LIST, DAILY)
    assert figures(config)["A"] == ("11", 250) and warned(config, "stale")


def test_of_two_files_that_differ_on_a_day_the_one_saved_later_counts(day, configured):
    day("2026-03-09 (1)", "A,11,200")
    os.utime(day("2026-03-09", "A,10,100", "B,1,1"), (0, 0))
    config = configured(LIST, DAILY)
    assert figures(config) == {"A": ("11", 200), "B": ("1", 1)} and warned(config, "differs on A")


def test_a_whole_market_repeated_under_a_later_name_is_not_a_day(day, configured):
    for name in ("2026-03-06", "2026-03-09"):
        day(name, *(f"S{number},10,100" for number in range(20)))
    config = configured(DAILY)
    assert warned(config, "2026-03-09.csv", "same figures") and warned(config, "stale")


@pytest.fixture(params=["with a calendar", "alone"])
def read_week(request, day, configured, tmp_path):
    """Reads 4 to 9 March, on each of which 100 stocks trade 6,000, but for the days that a test gives other stocks."""

    def read_week(changes):
        for number, stocks in (dict.fromkeys((4, 5, 6, 9), range(100)) | changes).items():
            day(f"2026-03-0{number}", *(f"S{stock},{number},6000" for stock in stocks))
        return read_alone([tmp_path / "closes"], "IN") if request.param == "alone" else configured(DAILY)

    return read_week


@pytest.mark.parametrize(
    ("number", "stocks"), [(4, range(37)), (6, range(37)), (9, range(37)), (6, range(95)), (6, range(50, 100))]
)
def test_a_day_cut_short_is_warned_of_and_lowers_no_adv(read_week, number, stocks):
    read = read_week({number: stocks})
    assert {*shown(read, "adv").values()} == {(6000,)} and warned(read, f"2026-03-0{number}.csv", "cut short")


def test_a_few_stocks_that_did_not_trade_are_not_a_day_cut_short(read_week):
    read = read_week({6: [stock for stock in range(100) if stock % 12]})
    assert figures(read)["S12"] == ("9", 4500) and not warned(read, "closes")


def test_a_stray_file_of_a_sunday_is_not_a_day(read_week, day):
    day("2026-03-08", "S1,8,1")
    read = read_week({})
    assert {*figures(read).values()} == {("9", 6000)} and warned(read, "2026-03-08.csv", "not a trading day")


@pytest.mark.parametrize(
    ("calendar", "adv"),
    [({}, 200), ({"trading_days": ["2026-03-08"]}, 400), ({"holidays": ["2026-03-06"]}, 300)],
)
def test_mkt_5_the_markets_calendar_says_which_days_count(day, configured, calendar, adv):
    for number, volume in ((6, 100), (8, 800), (9, 300)):
        day(f"2026-03-0{number}", f"A,10,{volume}")
    assert figures(configured(LIST, DAILY, calendar=calendar))["A"] == ("10", adv)


def test_a_lone_file_of_a_closed_day_is_used_with_a_warning(day, configured):
    day("2026-03-08", "A,10,100")
    config = configured(LIST, DAILY)
    assert figures(config)["A"] == ("10", 100) and warned(config, "not a trading day")


def test_a_gap_among_the_days_of_the_adv_is_warned_of(day, configured):
    day("2026-01-05", "A,10,100")
    folder = day("2026-03-09", "A,10,300").parent
    assert warned(configured(LIST, DAILY), "follows a gap", "2026-01-06 to 2026-03-06")
    assert warned(read_alone([folder], "IN"), "follows a gap", "2026-01-06")
    day("2026-03-05", "A,10,200")
    assert warned(configured(LIST, DAILY, adv_days=2), "no file counts for 2026-03-06,")
    assert not warned(configured(LIST, DAILY, adv_days=2, calendar={"holidays": ["2026-03-06"]}), "follows a gap")


def test_mkt_17_a_reload_gives_a_running_venue_the_new_days_file(day, configured):
    async def scenario():
        day("2026-03-06", "A,10,100")
        service = Service(configured(LIST, DAILY))
        await service.start()
        try:
            stock = service.sequencer.engine.listing.stocks["A"]
            assert (stock.prev_close, stock.adv) == (10 * SCALE, 100)
            day("2026-03-09", "A,11,300")
            await service.reload("test")
            stock = service.sequencer.engine.listing.stocks["A"]
            assert (stock.prev_close, stock.adv) == (11 * SCALE, 200)
        finally:
            await service.stop()

    asyncio.run(scenario())


def test_a_bad_row_or_file_does_not_refuse_the_mornings_load(day, save, configured):
    day("2026-03-09", "A,12,300", "B,oops,1", "C,1,1", "D,1,1", "D,2,1")
    day("latest", "A,99,1")
    save("closes/2026-03-06.csv", "<html>Not found</html>")
    config = configured(LIST, DAILY)
    assert figures(config) == {"A": ("12", 300), "B": (None, None)}
    for words in ("'oops'", "no earlier list has C,", "latest.csv: has no date", "the file is left out"):
        assert warned(config, words)


def test_a_folder_with_nothing_readable_is_a_fault_and_an_empty_one_a_warning(day, save, configured):
    save("closes/2026-03-09.txt", "symbol,price\nA,1\n")
    assert warned(configured(LIST, DAILY), "has no daily files")
    with pytest.raises(ConfigError, match="has no close or volume"):
        configured(LIST, DAILY | {"daily": "closes"})
    save("closes/day.csv", "date,symbol,close\n09/03/2026,A,1\n")
    with pytest.raises(ConfigError, match="one way only"):
        configured(LIST, DAILY)


def test_two_boards_files_alone_list_a_market(save, configured):
    for code, board in (("000010", "KOSPI"), ("200020", "KOSDAQ")):
        save(f"{board}_20260309.csv", f"종목코드,시장구분,종가\n{code},{board},500\n")
    config = configured("KOSPI_20260309.csv", "KOSDAQ_20260309.csv", market="KR")
    assert shown(config, "prev_close", "exchange") == {"000010.KS": ("500", ""), "200020.KQ": ("500", "XKOS")}


def test_one_days_volume_does_not_replace_an_adv_nor_a_daily_file_a_flag(save):
    first = save("list.csv", "symbol,lot,adv,flags\nA.NS,1,7,breach\nB.NS,1,,\n")
    second = save("day.csv", "SYMBOL,SERIES,CLOSE_PRICE,TTL_TRD_QNTY\nA,BE,5,100\nB,EQ,6,200\n")
    assert shown(read_alone([first, second], "IN"), "adv", "flags") == {
        "A.NS": (7, ("breach", "trade_for_trade")),
        "B.NS": (200, ()),
    }


@pytest.mark.parametrize(
    ("adv", "close", "expected"),
    [
        ("1234.5", "0", (None, 1235)),
        ("1234.333333333333", "--", (None, 1234)),
        ("123.456", "2.5", ("2.5", 123)),
        ('"123,456"', "2", ("2", 123456)),
        ("0", "0.00", (None, 0)),
    ],
)
def test_an_adv_with_decimals_a_missing_close_and_an_unlisted_symbol(day, save, adv, close, expected):
    prices = save("day.csv", f"symbol,adv,prev_close\nB,{adv},{close}\nC,1,1\n")
    listing = read_alone([prices.with_name("list.csv"), prices], "IN")
    assert (figures(listing), listing.faults) == ({"A": (None, 7), "B": expected}, []) and warned(listing, "has C,")


def test_dates_are_read_unless_they_could_be_two():
    forms = ["2026-03-09 00:00:00", "x_0_0_20260309_F_0000", "9-MAR-26", "March 9, 2026", "1150309", "115年03月09日"]
    assert set(map(date_in, forms)) == {date(2026, 3, 9)}
    assert set(map(date_in, ["09/03/2026", "09032026", "090326", "2026-13-01", "data_4425"])) == {None}
