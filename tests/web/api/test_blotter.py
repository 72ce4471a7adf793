import io
from contextlib import ExitStack, closing

import httpx
import openpyxl
import pytest

from tests.support.process import PASSWORD, wait_until
from venue.core.model.units import SCALE
from venue.markets import grids
from venue.web.api import sweep
from venue.web.api.blotter.reader import read_blotter
from venue.web.http.errors import ApiError

PLAIN = b"symbol,side,quantity,limit\n0700.HK,buy,100000,400.5\n0005.HK,sell,48000,\n"
MEANT = [("0700.HK", "buy", 100_000, 4005 * SCALE // 10), ("0005.HK", "sell", 48_000, None)]


def workbook(stray_cell=None):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in (["Today"], [], ["RIC", "B/S", "Shares", "Lmt"], ["0700.HK", 1, 1e5, 400.5], ["0005.HK", 2, 48000]):
        book.active.append(row)
    if stray_cell:
        book.active[stray_cell] = "x"
    book.save(file)
    return file.getvalue()


def available(user):
    return {indication["symbol"]: indication["available"] for indication in user.get("/indications")}


@pytest.mark.parametrize(
    "data",
    [
        PLAIN,
        PLAIN.decode().replace(",", "\t").encode("utf-16"),
        b'Ticker,Buy/Sell,Qty,Limit Price,Notes\r\n0700.hk,B,"100,000",400.50,x\r\n0005.HK,S,"48,000",MKT,\r\n',
        b"\xef\xbb\xbfBlotter\n\nSYMBOL;SIDE;QUANTITY;LIMIT\n0700.HK;BUY;100.000;400,5\n0005.HK;Sell;48.000;\n",
        b"Symbol,Side,Order Qty,Leaves Qty,Price\n0700.HK,1,500000,100000,400.5\n0005.HK,2,48000,48000,\n",
        b"Symbol,Side,Quantity,Available,Limit\n0700.HK,1,500000,100000,400.5\n0005.HK,2,48000,48000,\n",
        workbook(),
    ],
    ids=["plain", "utf-16", "aliases", "european", "leaves", "available", "xlsx"],
)
def test_ind_1_a_blotter_is_read_as_people_save_it(data):
    assert [(line.symbol, line.side, line.quantity, line.limit) for line in read_blotter(data).lines] == MEANT


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        (",buy,100,", "the symbol is blank"),
        ("0700.HK,hold,100,", "side 'hold' is not buy or sell"),
        ("0700.HK,-1,100,", "side '-1' is not buy or sell"),
        ("0700.HK,buy,-100,", "quantity '-100' is not from 0"),
        ("0700.HK,buy,100,0", "limit '0' is not above zero"),
        ("0700.HK,buy,,", "the quantity is blank"),
        ("0700.HK,buy,lots,", "quantity 'lots'"),
        ("0700.HK,buy,100,n/a", "limit 'n/a'"),
        ("0700.HK,buy,100,000,400", "has 5 cells"),
    ],
)
def test_a_bad_row_is_named_with_its_cause(row, cause):
    with pytest.raises(ApiError) as refused:
        read_blotter(PLAIN + row.encode() + b"\n")
    assert refused.value.message.startswith("row 4: ") and cause in refused.value.message


def test_a_sweep_replaces_the_last_or_changes_nothing(venue):
    ann = venue.user("ann")
    assert ann.call("PUT", "/blotter", workbook())["added"] == 2
    changed = b"symbol,side,quantity,notes\n0700.HK,buy,50000,\n"
    answer = ann.request("PUT", "/blotter", changed + b"0005.HK,hold,400,")
    assert answer.refusal == (422, "bad_blotter") and answer.json["message"].startswith("row 3: ")
    for junk in (b"", b"\x00\xff" * 100, b"PK\x03\x04junk", b'{"symbol": 1}'):
        assert ann.request("PUT", "/blotter", junk).refusal == (422, "bad_blotter")
    assert available(ann) == {"0700.HK": 100_000, "0005.HK": 48_000}
    swept = ann.call("PUT", "/blotter", changed)
    assert swept.items() >= {"added": 0, "changed": 1, "removed": 1, "ignored_columns": ["notes"]}.items()
    assert available(ann) == {"0700.HK": 50_000}


def test_a_row_may_name_a_colleague_but_no_other_firms_trader(venue):
    rows, ann = b"symbol,side,quantity,trader\n0700.HK,buy,50000,", venue.user("ann")
    other, unknown = (ann.request("PUT", "/blotter", rows + name) for name in (b"ben", b"bob"))
    assert other.json["skipped"][0]["code"] == "unknown_trader" and other.data == unknown.data
    ann.call("PUT", "/blotter", rows + b"AMY")
    assert (available(ann), available(venue.user("amy"))) == ({}, {"0700.HK": 50_000})


@pytest.mark.parametrize("data", [PLAIN, workbook()], ids=["csv", "xlsx"])
def test_a_file_may_come_in_a_form(data):
    form = httpx.Request("PUT", "/", files={"file": ("blotter", data)})
    assert read_blotter(form.read(), form.headers["Content-Type"]) == read_blotter(data)


def test_32_blotters_wait_their_turn_and_one_more_is_told_to_try_again(start_venue, hold):
    names = [f"trader{number}" for number in range(8)]  # each may have 4 under way
    venue = start_venue({"firms": {"alpha": {"users": {name: {"password": PASSWORD} for name in names}}}})
    traders, ben = [venue.user(name) for name in names], venue.user("ben")
    reader, waiting = venue.service.web._venue.parts[sweep.BlotterReader], []
    with ExitStack() as stack:
        with hold(sweep, "read_blotter"):
            for number, trader in enumerate(traders * 4, 1):
                data = f"symbol,side,quantity\n0700.HK,buy,{number}00000".encode()
                waiting.append(stack.enter_context(closing(trader.send("PUT", "/api/v1/blotter", data))))
                wait_until(lambda: reader._waiting == len(waiting))
            refused = ben.request("PUT", "/blotter", PLAIN)
            assert (refused.refusal, refused.headers["Retry-After"]) == ((429, "rate_limit"), "2")
            assert "too many blotters are waiting" in refused.json["message"] and available(ben) == {}
        assert [connection.getresponse().status for connection in waiting] == [200] * 32
    assert [available(trader) for trader in traders] == [{"0700.HK": last * 100_000} for last in range(25, 33)]
    assert ben.call("PUT", "/blotter", PLAIN)["added"] == 2


def test_a_workbook_past_its_time_or_memory_changes_nothing_and_the_next_is_read(venue, monkeypatch):
    ann = venue.user("ann")
    ann.call("PUT", "/blotter", b"symbol,side,quantity\n0700.HK,buy,50000")
    with monkeypatch.context() as patch:
        patch.setattr(grids, "WORKBOOK_TIMEOUT_S", 0.001)
        slow = ann.request("PUT", "/blotter", workbook())
    wide = ann.request("PUT", "/blotter", workbook(stray_cell="XFD1048576"))
    assert slow.refusal == wide.refusal == (422, "bad_blotter")
    assert "seconds to read" in slow.json["message"] and "1 GiB of memory" in wide.json["message"]
    assert available(ann) == {"0700.HK": 50_000}
    assert ann.call("PUT", "/blotter", workbook())["added"] == 1
