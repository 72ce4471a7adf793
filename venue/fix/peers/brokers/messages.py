"""What a broker is sent, as the bodies of FIX messages."""

from functools import lru_cache

from venue.core.model.events import BrokerAllocation, BrokerCancel, BrokerOrder, BrokerReport
from venue.core.model.terms import Side
from venue.fix.peers.values import day_text, decimal_text, side_code
from venue.fix.wire.framing import clean, optional, timestamp

_TRANSACTIONS = {"new": "0", "cancel": "1", "replace": "2"}
_TIMES_IN_FORCE = {"good_till_cancel": 1, "immediate_or_cancel": 3, "fill_or_kill": 4}  # any other is a day order
_ALLOCATIONS = {"new": 0, "replace": 1, "cancel": 2}
_CLIENT_ROLE, _INVESTOR_ROLE, _ACCOUNT_ROLE = 3, 5, 24


def trade_capture(report: BrokerReport, user_tags: bool) -> str:
    """FIX 4.4: one TradeCaptureReport with both sides."""
    ref = optional(572, report.ref_report_id) if report.ref_report_id else ""
    body = (
        f"571={report.report_id}\x01487={_TRANSACTIONS[report.action]}\x01{ref}"
        f"570=N\x01{_trade(report, '20007' if user_tags else '527')}552={len(report.sides)}\x01"
    )
    for side in report.sides:
        before, after = _captured_side(
            side.side, side.short, side.firm, side.investor_id, side.account, report.currency
        )
        body = f"{body}{before}{side.order_id}{after}"
    return body


def executions(report: BrokerReport, user_tags: bool) -> list[str]:
    """FIX 4.2: an ExecutionReport a side."""
    cancelled = report.action == "cancel"
    status, filled = (4, 0) if cancelled else (2, report.quantity)
    shared = (
        f"20={_TRANSACTIONS[report.action]}\x01150={status}\x0139={status}\x0138={report.quantity}\x01151=0\x01"
        f"14={filled}\x016={0 if cancelled else decimal_text(report.price)}\x01"
        f"{optional(15, report.currency)}{_trade(report, '20007' if user_tags else '198')}"
    )
    return [
        f"37={side.order_id}\x0117={report.report_id}-{number}\x01"
        f"{optional(19, report.ref_report_id and f'{report.ref_report_id}-{number}')}{shared}"
        f"54={side_code(side.side, side.short)}\x01"
        f"{optional(1, side.firm)}{optional(109, side.investor_id)}{optional(440, side.account)}"
        for number, side in enumerate(report.sides, 1)
    ]


def report_id_of(exec_id: str) -> str:
    """The report that one of `executions` is part of."""
    return exec_id.rpartition("-")[0]


def new_order(order: BrokerOrder, user_tags: bool) -> str:
    price = "40=1\x01" if order.limit is None else f"40=2\x0144={decimal_text(order.limit)}\x01"
    return (
        f"11={order.order_id}\x01{optional(1, order.account)}21=1\x01{_stock(order.symbol, order.isin, order.exchange)}"
        f"54={side_code(order.side, order.short)}\x0160={timestamp(order.time_us)}\x0138={order.quantity}\x01{price}"
        f"{optional(15, order.currency)}59={_TIMES_IN_FORCE.get(order.time_in_force, 0)}\x01"
        f"{optional(20007, order.trade_id) if user_tags else ''}"
    )


def cancel_request(cancel: BrokerCancel) -> str:
    return (
        f"41={cancel.order_id}\x0111={cancel.cancel_id}\x0155={clean(cancel.symbol)}\x01"
        f"54={side_code(cancel.side, cancel.short)}\x0160={timestamp(cancel.time_us)}\x0138={cancel.quantity}\x01"
    )


def allocation(told: BrokerAllocation, is_42: bool) -> str:
    """It names trades by their IDs, and no orders."""
    head = f"70={told.instruction_id}\x0171={_ALLOCATIONS[told.action]}\x01{optional(72, told.ref_id)}"
    client = optional(109, told.firm) if is_42 else ""
    if not is_42:  # preliminary, as it has no net money
        head += f"626=2\x01{optional(796, told.ref_id and '99')}857=0\x01"
        head += _parties((told.firm, _CLIENT_ROLE), (told.investor_id, _INVESTOR_ROLE))
    trades = "".join(f"32={shares}\x0117={id}\x0131={decimal_text(price)}\x01" for id, shares, price in told.trades)
    accounts = "".join(f"79={clean(name)}\x0180={shares}\x01{client}" for name, shares in told.accounts.items())
    return (
        f"{head}124={len(told.trades)}\x01{trades}54={side_code(told.side, False)}\x01"
        f"{_stock(told.symbol, told.isin, told.exchange)}53={told.quantity}\x016={decimal_text(told.average)}\x01"
        f"{optional(15, told.currency)}75={day_text(told.trade_day)}\x0160={timestamp(told.time_us)}\x01"
        f"64={day_text(told.settlement_day)}\x0178={len(told.accounts)}\x01{accounts}"
    )


def _trade(report: BrokerReport, trade_tag: str) -> str:
    previous_day = "20004=Y\x01" if report.previous_day and trade_tag == "20007" else ""
    return (
        f"{_stock(report.symbol, report.isin, report.exchange)}32={report.quantity}\x01"
        f"31={decimal_text(report.price)}\x0175={day_text(report.trade_day)}\x0160={timestamp(report.trade_us)}\x01"
        f"64={day_text(report.settlement_day)}\x01{previous_day}{trade_tag}={report.trade_id}\x01"
    )


@lru_cache(maxsize=4096)
def _captured_side(
    side: Side, short: bool, firm: str, investor_id: str, account: str, currency: str
) -> tuple[str, str]:
    """What goes before its order's ID, and what after."""
    parties = _parties((investor_id, _INVESTOR_ROLE), (account, _ACCOUNT_ROLE)) if investor_id or account else ""
    return f"54={side_code(side, short)}\x0137=", f"\x01{parties}1={clean(firm)}\x01{optional(15, currency)}"


def _parties(*parties: tuple[str, int]) -> str:
    named = [f"448={clean(name)}\x01447=D\x01452={role}\x01" for name, role in parties if name]
    return f"453={len(named)}\x01{''.join(named)}"


@lru_cache(maxsize=4096)
def _stock(symbol: str, isin: str, exchange: str) -> str:
    identifier = f"48={clean(isin)}\x0122=4\x01" if isin else ""
    return f"55={clean(symbol)}\x01{identifier}{optional(207, exchange)}"
