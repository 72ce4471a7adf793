"""The prices that the core keeps for RPT-12: the mid on arrival, and each day's close and VWAP."""

from tests.support.core import STOCK, Core, price
from tests.support.traders import Floor, keeping
from venue.core.model import commands
from venue.core.model.events import DayPriceGiven
from venue.core.model.units import format_decimal


def arrivals(core):
    """Of the latest trade, by side."""
    trade = list(core.engine.trades.by_id.values())[-1]
    return {fill.side: fill.arrival_mid and format_decimal(fill.arrival_mid) for fill in trade.fills}


def test_rpt_12_an_amended_order_keeps_the_mid_of_its_first_arrival():
    core = Core()
    buy = core.buy("alpha", 10_000, "399")
    core.quote("401", "401.2")
    assert buy.amend(20_000, "405") is None
    core.quote("402", "402.2")
    core.sell("beta", 20_000)
    assert arrivals(core) == {"buy": "400.1", "sell": "402.1"}


def test_rpt_12_a_firm_up_order_arrived_when_its_conditional_order_did():
    core = Core()
    conditional = core.buy("alpha", 10_000, conditional=True)
    core.quote("401", "401.2")
    core.sell("beta", 10_000)
    conditional.firm_up()
    assert arrivals(core) == {"buy": "400.1", "sell": "401.1"}


def test_rpt_12_a_negotiated_trade_arrived_when_each_indication_did():
    floor = Floor()
    buy = floor.indicate("alpha", "buy", 100_000, state="active")
    floor.quote("401", "401.2")
    sell = floor.indicate("beta", "sell", 100_000, state="active")
    floor.quote("402", "402.2")
    assert buy.replace(120_000) is buy.propose(50_000) is sell.accept(50_000) is None
    assert arrivals(floor) == {"buy": "400.1", "sell": "401.1"}


def test_rpt_12_what_came_with_no_sound_quote_takes_the_first_mid_even_after_a_restart():
    floor = Floor(quoted=False, firms=keeping("alpha", "beta"))
    buy = floor.indicate("alpha", "buy", 100_000)
    floor.sell("beta", 10_000)
    floor.restart()
    floor.quote("401", "401")
    floor.quote("401", "401.2")
    floor.quote("402", "402.2")
    assert buy.automate() is None
    assert arrivals(floor) == {"buy": "401.1", "sell": "401.1"}


def test_rpt_12_a_fill_before_any_sound_quote_has_no_arrival_mid():
    core = Core(quoted=False)
    core.buy("alpha", 1_000, book="close")
    core.sell("beta", 1_000, book="close")
    core.quote("400", "400.2")
    assert arrivals(core) == {"buy": None, "sell": None}


def test_rpt_12_each_close_and_vwap_that_counts_is_recorded_for_its_day():
    core = Core()
    core.publish(close="390", vwap="400")  # too early to count (FWD-4)
    core.at("16:11")
    for _ in range(2):
        core.publish(close="401", vwap="400.5")
    core.do(commands.SetPrice("olga", STOCK, "close", price("402")))
    core.at("08:00", "2026-03-11")
    core.do(commands.SetPrice("olga", STOCK, "vwap", price("400.6"), previous_day=True))
    given = [(each.day.day, each.kind, format_decimal(each.price)) for each in core.seen(DayPriceGiven)]
    assert given == [(10, "close", "401"), (10, "vwap", "400.5"), (10, "close", "402"), (10, "vwap", "400.6")]
