"""IND-10: blotters in order systems' own words."""

import io

import openpyxl
import pytest

from venue.core.model.units import format_decimal
from venue.web.api.blotter.reader import BadBlotter, read_blotter

EMSX = b"""Status,LMT,Side,Idle,Code,Exch Code,Qty,Curncy,Work,FillQty,AvgPx
Working,MKT,Sell,90000,700,HK,300000,HKD,60000,150000,401.2
Filled,MKT,Buy,0,5,HK,400000,HKD,0,400000,80.1
New,79,Short,8000,5,HK,8000,HKD,0,0,
New,2500,Buy,9000,7203,JP,9000,JPY,0,0,
Total,,,107000,,,717000,,60000,550000,
"""
BASKET = b"""Action,Quantity,Symbol,SecType,Exchange,Currency,TimeInForce,OrderType,LmtPrice,AuxPrice
BUY,50000,700,STK,SMART/SEHK,HKD,DAY,LMT,399.5,
SELL,8000,5,STK,SMART,HKD,DAY,MKT,0,
SELL,8000,5,STK,SEHK,HKD,DAY,STP,,75
BUY,100,700,OPT,SEHK,HKD,DAY,LMT,3.5,
"""


def read(headers, *rows, **corrections):
    text = "".join(f"{line}\n" for line in (f"Symbol,Side,{headers}", *(f"0700.HK,Buy,{row}" for row in rows)))
    return read_blotter(text.encode(), corrections=corrections)


def refusal(*given):
    with pytest.raises(BadBlotter) as refused:
        read(*given)
    return refused.value


def offers(user):
    return {row["symbol"]: (row["available"], row["placed_away"], row["limit"]) for row in user.get("/indications")}


def skipped(answer):
    return [(line["row"], line["symbol"], line["code"]) for line in answer["skipped"] if line["message"]]


def test_ind_10_an_emsx_export(venue):
    ann = venue.user("ann")
    answer = ann.call("PUT", "/blotter", EMSX)
    assert offers(ann) == {"0700.HK": (150_000, 60_000, None)}
    assert skipped(answer) == [(4, "5", "short_sale"), (5, "7203", "unknown_symbol")]
    assert (answer["finished"], answer["ignored_columns"]) == (1, ["AvgPx"])
    assert answer["columns"][1] == {"header": "LMT", "read_as": "limit", "correction": "", "warning": ""}


def test_ind_10_an_interactive_brokers_basket(venue):
    ann = venue.user("ann")
    assert skipped(ann.call("PUT", "/blotter", BASKET)) == [(4, "5", "unsupported"), (5, "700", "wrong_security")]
    assert offers(ann) == {"0700.HK": (50_000, 0, "399.5"), "0005.HK": (8_000, 0, None)}


@pytest.mark.parametrize(
    ("headers", "row", "left", "placed"),
    [
        ("Qty,Filled", "900,200", 700, 0),
        ("Qty,Filled", "900,-", 900, 0),
        ("OrderQty,CumQty,CxlQty", "900,200,100", 600, 0),
        ("OrderQty,CumQty,LeavesQty", "900,200,0", 0, 0),
        ("Qty,Filled,Remaining", "900,200,900", 700, 0),
        ("Remaining,Filled", "700,200", 700, 0),
        ("Qty,Idle", "900,300", 300, 0),
        ("Qty,Idle,Filled", "900,300,200", 700, 400),
        ("Qty,Idle,Working", "900,300,100", 400, 100),
        ("EMSX_AMOUNT,EMSX_FILLED,EMSX_WORKING,EMSX_STATUS", "900,200,100,PARTFILL", 700, 100),
        ("Qty (shares),Qty,% Filled,Leaves", "900,900,22,700", 700, 0),
        *(("Qty,Status", f"900,{status}", 0, 0) for status in ("Filled", "CANCEL", "ApiCancelled", "Done for day")),
    ],
)
def test_ind_10_only_what_is_left_is_on_offer(headers, row, left, placed):
    [line] = read(headers, row).lines
    assert (line.quantity, line.placed_away, line.fault) == (left, placed, None)


@pytest.mark.parametrize(("status", "code"), [("PendingCancel", "not_working"), ("Parked", "unknown_status")])
def test_ind_10_an_order_that_may_not_be_open_is_left_out(status, code):
    [line] = read("Qty,Status", f"900,{status}").lines
    assert (line.quantity, line.fault.code) == (0, code) and status in line.fault.text


@pytest.mark.parametrize(
    ("headers", "row", "limit"),
    [
        ("Price,Limit (HKD)", "500.5,495", "495"),
        ("Limit,Price", ",500.5", None),
        ("Avg Price,LastPx,Bid Price,Prev Close Price,EMSX_AVG_PRICE", "1,2,3,4,5", None),
        ("Price", "495", "495"),
        ("Order Type,Price", "MKT,500.5", None),
        ("Type,Price", "1,495", "495"),
        ("Order Type,Limit", "MKT,495", "495"),
        ("Order Type,LmtPrice", "MKT,1.7976931348623157E308", None),
    ],
)
def test_ind_10_a_limit_is_never_dropped_or_taken_from_another_column(headers, row, limit):
    [line] = read(f"Qty,{headers}", f"900,{row}").lines
    assert (line.limit and format_decimal(line.limit)) == limit


@pytest.mark.parametrize(
    ("headers", "row", "cause"),
    [
        ("Qty,Client Limit", "900,495", "'Client Limit' looks like `limit`"),
        ("Qty,Stop Limit Price", "900,495", "looks like `stop`"),
        ("Qty,MAXLMT", "900,495", "looks like `limit`"),
        ("Qty,Price,Limit (bps)", "900,500,5", "'Limit (bps)' looks like `limit`"),
        ("Qty,% Filled", "900,50", "'% Filled' looks like `filled`"),
        ("Qty,Route Status", "900,Filled", "'Route Status' looks like `status`"),
        ("Qty (000s)", "900", "no column `quantity`"),
        ("Qty (USD)", "900", "no column `quantity`"),
        ("Qty,Shares", "900,800", "'Qty' and 'Shares' could each be `quantity`"),
        ("Qty,Limit,Limit", "900,495,496", "could each be `limit`"),
        ("Qty,Order Type", "900,LMT", "a limit order, and has no limit"),
        ("Qty,Limit (USD),Ccy", "900,64,HKD", "the limit's column is in USD"),
        ("Qty,Status", "900,Partially Filled", "no column says how much is left"),
        ("Qty,Filled", "900,1000", "more is filled"),
        ("Qty,Leaves", "900,", "the quantity is blank"),
    ],
)
def test_ind_10_a_file_that_cannot_be_read_with_certainty_is_refused(headers, row, cause):
    assert cause in refusal(headers, row).message


def test_ind_10_a_sell_that_another_column_flags_as_short_is_left_out():
    data = b"Symbol,Side,Qty,Short Sell\n0700.HK,Sell,900,Y\n0700.HK,Sell,900,N\n0700.HK,Sell,900,\n"
    assert [line.fault and line.fault.code for line in read_blotter(data).lines] == ["short_sale", None, None]
    with pytest.raises(BadBlotter):
        read_blotter(data.replace(b",Y", b",?"))


def test_ind_10_full_width_words_and_a_code_written_as_a_number_are_read():
    [line] = read_blotter("Ｃｏｄｅ,Exch,Side,Qty\n700.0,ＳＥＨＫ,Ｂｕｙ,900\n".encode()).lines
    assert (line.symbol, line.particulars.exchange, line.side) == ("700", "XHKG", "buy")


def test_ind_10_a_limits_decimal_point_does_not_make_300_000_shares_300():
    with pytest.raises(BadBlotter) as refused:
        read_blotter(b"Symbol;Side;Qty;Limit\n0700.HK;Buy;300.000;399.5\n")
    assert "could have thousands or decimals" in refused.value.message


def test_ind_10_a_doubtful_column_is_warned_of():
    columns = read("Qty,Price,Min Size,Trader,Trader ID,Client Limit,Notes", "900,495,100,ann,7,,x").columns
    assert [column.header for column in columns if column.warning] == ["Price", "Min Size", "Trader ID"]


def test_ind_10_a_limit_whose_formula_was_never_worked_out_is_not_taken_for_none():
    book, file = openpyxl.Workbook(), io.BytesIO()
    book.active.append(["Symbol", "Side", "Qty", "Limit"]), book.active.append(["0700.HK", "Buy", 900, "=500*0.99"])
    book.save(file)
    with pytest.raises(BadBlotter) as refused:
        read_blotter(file.getvalue())
    assert refused.value.message.startswith("row 2: limit")


def test_ind_10_a_short_row_is_read_unless_the_file_stops_in_it():
    cut = b"Symbol,Side,Qty,Limit,Trader\n0700.HK,Buy,50000,501,ann\n0005.HK,Sell,400000,6"
    assert len(read_blotter(cut + b"0.5\n").lines) == 2
    with pytest.raises(BadBlotter) as refused:
        read_blotter(cut)
    assert refused.value.message == "row 3: the file stops in the middle of this row"


@pytest.mark.parametrize("total", ["Total,,,900", ",Grand Total:,,900", "HK Total,,Buy,900", ",,TOTAL,900", "Total"])
def test_ind_10_a_total_is_passed_over(total):
    assert len(read_blotter(f"Fund,Symbol,Side,Qty\nTotal Return,0700.HK,Buy,900\n{total}".encode()).lines) == 1


def test_ind_10_a_refusal_names_every_bad_row(venue):
    answer = venue.user("ann").request("PUT", "/blotter", b"Symbol,Side,Qty\n" + b"0700.HK,hold,900\n" * 500)
    assert answer.refusal == (422, "bad_blotter") and "and 490 more, in `faults`: row 12, " in answer.json["message"]
    assert [fault["row"] for fault in answer.json["faults"]] == list(range(2, 502))


def test_ind_10_a_traders_corrections_apply_to_its_own_later_sweeps(venue):
    ann, data = venue.user("ann"), "股票,买卖,数量,Price,Cap\n0700.HK,Buy,50000,400.1,399\n".encode()
    headers = [column["header"] for column in ann.request("PUT", "/blotter", data).json["columns"]]
    corrections = dict(zip(headers, ("symbol", "side", "quantity", "ignore", "limit"), strict=True))
    assert ann.patch("/settings", blotter_columns=corrections)["blotter_columns"] == corrections
    assert ann.patch("/settings", limit_alert=True)["blotter_columns"] == corrections
    assert all(column["correction"] for column in ann.call("PUT", "/blotter", data.replace(b"Cap", b"CAP"))["columns"])
    assert offers(ann) == {"0700.HK": (50_000, 0, "399")}
    assert venue.user("amy").request("PUT", "/blotter", data).status == 422
    for bad in ({"Cap": "ceiling"}, {"": "limit"}, {str(number): "ignore" for number in range(201)}):
        assert ann.request("PATCH", "/settings", {"blotter_columns": bad}).status == 400


def test_ind_10_a_correction_never_hides_a_column_that_is_named_for_the_same():
    with pytest.raises(BadBlotter):
        read("Qty,Cap,Limit", "900,399,398", Cap="limit")
