"""IND. In STOCK the minimum is 2,000 shares, 3% of ADV is 600,000, and the quote is 400 / 400.2."""

import pytest
from msgspec.structs import replace

from tests.support.core import STOCK, price
from tests.support.traders import Floor, keeping
from venue.core.model import commands
from venue.core.model.commands import Accept, BlotterLine, ChangeIndication, RemoveIndication, SweepBlotter
from venue.core.model.events import MatchMade, Refused, Report, Swept
from venue.core.model.rows import Recalled
from venue.core.traders.indications import entry as indication_entry
from venue.core.views.audience import session_messages

THIN = "0005.HK"  # lot 400, ADV 50,000, minimum 2,800
TWO_TRADERS = {"alpha": {"users": {"amy": {"password": "secret"}}}}


@pytest.fixture
def floor():
    return Floor()


def sweep(floor, *lines, trader="ann"):
    rows = tuple(BlotterLine(row, *line) for row, line in enumerate(lines, 2))
    return next(e for e in floor.do(SweepBlotter("alpha", trader, rows)) if isinstance(e, Swept | Refused))


def blotter(floor, trader="ann"):
    return floor.engine.traders.indications("alpha", trader)


@pytest.mark.parametrize(
    ("firm", "terms", "code"),
    [
        ("deskco", {}, "not_permitted"),
        ("partner1", {}, "not_permitted"),
        ("broker", {}, "not_permitted"),
        ("alpha", {"symbol": "NOPE"}, "unknown_symbol"),
        ("alpha", {"symbol": "4000.HK"}, "restricted"),
        ("alpha", {"quantity": 0}, "bad_quantity"),
        ("alpha", {"placed_away": -1}, "bad_quantity"),
        ("alpha", {"limit": "0"}, "bad_price"),
        ("alpha", {"trader": "ben"}, "unknown_trader"),
        ("alpha", {"fault": commands.Fault("short_sale", "no")}, "short_sale"),
    ],
)
def test_ind_1_refusals(floor, firm, terms, code):
    assert floor.indicate(firm, "buy", **{"quantity": 10_000} | terms).refused == code
    assert floor.engine.traders.indication_count == 0


def test_who_2_to_4_apply_to_indications():
    floor = Floor(
        firms={
            "alpha": {"qualified": False},
            "beta": {"investor_ids": None, "restricted": [STOCK]},
            "gamma": {"denied_markets": ["HK"]},
        }
    )
    assert floor.indicate("alpha", "buy", 10_000).refused == "not_permitted"
    assert floor.indicate("beta", "buy", 10_000).refused == "restricted"
    assert floor.indicate("beta", "buy", 10_000, symbol="INFY.NS").refused == "investor_id_required"
    assert floor.indicate("gamma", "buy", 10_000).refused == "not_permitted"


def test_ind_1_ioi_ids(floor):
    first = floor.indicate("alpha", "buy", 10_000, ioi_id="one")
    assert floor.indicate("alpha", "sell", 5_000, ioi_id="one").refused == "duplicate_id"
    assert floor.do(replace(first.command, repeat=True)) == []
    assert first.replace(20_000, side="sell") == "unsupported"
    assert first.replace(20_000) is None
    assert floor.send(replace(first.command, ioi_id="x", action="cancel", ref_id="nope")) == "unknown_order"
    assert floor.send(replace(first.command, session="BETA", action="cancel", ref_id="one")) == "unknown_order"
    assert first.cancel() is None and first.view is None
    assert first.replace(30_000) == "too_late"
    assert floor.do(replace(first.command, repeat=True)) == []
    assert floor.indicate("alpha", "buy", 10_000, ioi_id="one").refused is None


def test_ind_1_a_replacement_can_name_another_trader():
    floor = Floor(firms=TWO_TRADERS)
    buy = floor.indicate("alpha", "buy", 10_000)
    assert buy.replace(20_000, trader="amy") is None and buy.replace(30_000) is None
    assert blotter(floor) == [] and [view.available for view in blotter(floor, "amy")] == [30_000]


def test_ind_1_only_its_own_trader_has_it():
    floor = Floor(firms=TWO_TRADERS)
    buy = floor.indicate("alpha", "buy", 10_000)
    for who in (("alpha", "amy"), ("beta", "ben"), ("beta", "ann")):
        assert floor.refusal(RemoveIndication(*who, buy.key)) == "not_found"
        assert floor.engine.traders.indication(*who, buy.key) is None


def test_ind_1_only_a_typed_indication_takes_new_terms_from_the_desktop(floor):
    typed, sent = floor.type_in("alpha", "buy", 10_000, "401"), floor.indicate("alpha", "buy", 10_000)
    assert sent.change(quantity=20_000) == "not_permitted"
    assert typed.change(quantity=0) == "bad_quantity"
    assert typed.change(quantity=20_000, working=15_000, reset=("limit",)) is None
    assert (typed.view.available, typed.view.working, typed.view.limit) == (20_000, 15_000, None)


def test_ind_1_a_firm_has_only_so_many(floor, monkeypatch):
    monkeypatch.setattr(indication_entry, "MOST_IN_STOCK", 2)
    assert [floor.indicate("alpha", "buy", 10_000).refused for _ in range(3)] == [None, None, "too_many"]
    assert sweep(floor, (STOCK, "buy", 5_000)).skipped[0].code == "too_many"
    assert floor.indicate("beta", "buy", 10_000).refused is None


def test_mkt_6_taken_from_midnight_matched_in_hours_and_ended_with_them():
    floor = Floor("07:00")
    buy, sell = floor.pair()
    assert buy.contras == []
    floor.at("08:00")
    assert buy.contras == [True]
    buy.propose(50_000)
    floor.at("17:00")
    assert buy.view is None and sell.view is None
    assert floor.indicate("alpha", "buy", 10_000).refused == "market_closed"
    floor.next_day("2026-03-11")
    assert floor.stored["indications"] == floor.stored["ioi_ids"] == floor.stored["matches"] == {}
    assert buy.key in floor.history["indications"]


def test_ind_1_a_new_sweep_keeps_what_the_trader_set(floor):
    typed = floor.type_in("alpha", "buy", 7_000)
    lines = [(STOCK, "buy", 10_000), (STOCK, "buy", 20_000), (THIN, "sell", 8_000)]
    assert sweep(floor, *lines) == Swept(3, 0, 0, 0)
    _, small, large, _ = blotter(floor)
    floor.do(ChangeIndication("alpha", "ann", large.id, "active"))
    assert sweep(floor, ("KYG875721634", "buy", 20_000), ("0700.hk", "buy", 12_000), (THIN, "sell", 0)) == Swept(
        0, 1, 1, 1
    )
    assert [(view.id, view.available, view.state) for view in blotter(floor)] == [
        (typed.key, 7_000, "passive"),
        (small.id, 12_000, "passive"),
        (large.id, 20_000, "active"),
    ]


def test_ind_1_sweeping_the_same_file_again_does_not_undo_a_trade(floor):
    sweep(floor, (STOCK, "buy", 100_000))
    floor.do(ChangeIndication("alpha", "ann", blotter(floor)[0].id, "active"))
    sell = floor.indicate("beta", "sell", 60_000)
    sell.propose(60_000)
    floor.do(Accept("alpha", "ann", blotter(floor)[0].id, sell.proposal.id))
    sweep(floor, (STOCK, "buy", 100_000, price(401)))
    assert (blotter(floor)[0].available, blotter(floor)[0].limit) == (40_000, price(401))


def test_ind_1_a_sweep_leaves_a_colleagues_own_sweep_alone():
    floor = Floor(firms=TWO_TRADERS)
    sweep(floor, (THIN, "buy", 8_000), trader="amy")
    sweep(floor, (STOCK, "buy", 10_000))
    assert len(blotter(floor, "amy")) == 1
    sweep(floor, (STOCK, "buy", 10_000, None, 0, "amy"))
    assert blotter(floor) == [] and [view.symbol for view in blotter(floor, "amy")] == [STOCK]
    sweep(floor)
    assert blotter(floor, "amy") == []


def test_ind_2_working_quantity(floor):
    buy = floor.indicate("alpha", "buy", 10_050)
    assert (buy.view.state, buy.view.available, buy.view.working) == ("passive", 10_050, 10_000)
    assert [buy.change(working=n) for n in (10_100, 150, 0, 6_000)] == ["bad_quantity", "odd_lot", "bad_quantity", None]
    for available, working in ((50_000, 6_000), (4_000, 4_000), (0, 0), (50_000, 6_000)):
        buy.replace(available)
        assert buy.view.working == working
    buy.change(reset=("working",))
    assert buy.view.working == 50_000


def test_ind_3_minimum_and_outside(floor):
    buy, sell = floor.pair(2_000, 1_999)
    assert (sell.view.ineligible, buy.contras) == ("below_minimum", [])
    sell.replace(2_000)
    assert buy.contras == [True]
    sell.change(state="outside")
    assert (sell.view.ineligible, buy.contras) == ("outside", [])


@pytest.mark.parametrize(("side", "inside", "away"), [("buy", "400", "399.99"), ("sell", "400.2", "400.21")])
def test_ind_3_a_limit_is_held_against_its_own_side_or_the_mid(floor, side, inside, away):
    near, far = floor.indicate("alpha", side, 10_000, inside), floor.indicate("alpha", side, 10_000, away)
    assert (near.view.ineligible, far.view.ineligible) == (None, "limit_away")
    floor.settings("alpha", limit_against_mid=True)
    assert near.view.ineligible == "limit_away"
    near.replace(10_000, "400.1")
    assert near.view.ineligible is None


def test_ind_3_with_no_sound_quote_the_reference_price_counts(floor):
    buy, _ = floor.indicate("alpha", "buy", 10_000, "395"), floor.indicate("beta", "sell", 10_000)
    assert buy.contras == []
    floor.disconnect("FEED")
    assert buy.contras == [False]  # the previous close is 390
    floor.publish(last="395.01")
    assert buy.contras == []


def test_ind_4_tolerance(floor):
    assert floor.indicate("alpha", "buy", 100_000, symbol="9999.HK").view.tolerance == 10_000  # no ADV
    assert floor.indicate("alpha", "buy", 1_001, symbol="INFY.NS").view.tolerance == 101
    buy = floor.indicate("alpha", "buy", 100_000, symbol=THIN)
    assert buy.view.tolerance == 1_500
    floor.settings("alpha", adv_pct=price(6), tolerance_pct=price(20))
    assert buy.view.tolerance == 3_000
    buy.change(adv_pct=price(8))
    assert buy.view.tolerance == 4_000
    buy.change(use_adv=False)
    assert (buy.view.tolerance, buy.view.adv_pct) == (20_000, None)
    buy.change(tolerance_pct=price(100))
    assert buy.view.tolerance == 100_000
    assert buy.change(tolerance_pct=price("0.9")) == floor.settings("alpha", adv_pct=price(101)) == "bad_setting"
    buy.change(reset=("tolerance_pct", "adv_pct", "use_adv"))
    floor.settings("alpha", reset=("tolerance_pct", "adv_pct"))
    assert buy.view.tolerance == 1_500


def test_ind_4_the_firms_bounds(floor):
    small, large = floor.indicate("alpha", "buy", 10_000), floor.indicate("alpha", "buy", 900_000)
    floor.configure(firms={"alpha": {"least_tolerance": 5_000, "most_tolerance": 20_000}})
    assert (small.view.tolerance, large.view.tolerance) == (5_000, 20_000)


def test_ind_4_none_after_the_first_trade(floor):
    buy, sell = floor.pair()
    small = floor.indicate("gamma", "sell", 2_000)
    buy.propose(20_000)
    sell.accept()
    assert (buy.view.tolerance, sell.view.tolerance, small.contras) == (0, 0, [False])


def test_ind_5_each_must_reach_the_others_tolerance_and_both_are_told(floor):
    buy, sell = floor.pair(100_000, 9_900)
    assert buy.notices == sell.notices == []
    sell.replace(10_000)
    label = buy.view.contras[0].id
    sell.replace(1_000_100)
    assert buy.notices == sell.notices == ["match", "match_broken"]
    sell.replace(1_000_000)
    assert len({label, buy.view.contras[0].id, sell.view.contras[0].id}) == 3
    assert [made.indication_id for made in floor.seen(MatchMade) if made.firm == "alpha"] == [buy.key] * 2


def test_ind_5_limits_must_overlap(floor):
    buy, sell = floor.indicate("alpha", "buy", 10_000, "400.05"), floor.indicate("beta", "sell", 10_000, "400.06")
    assert buy.contras == []
    sell.replace(10_000, "400.05")
    assert buy.contras == [False]


def test_auto_8_and_who_5_keep_indications_apart(floor):
    buy, _ = floor.pair()
    floor.indicate("alpha", "sell", 50_000)
    floor.sell("alpha", 50_000)
    assert buy.contras == [True]
    floor.elect("beta", negotiation=False)
    assert buy.contras == []
    floor.elect("beta", negotiation=True)
    assert buy.contras == [True]
    floor.configure(firms={"alpha": {"group": "one"}, "beta": {"group": "one"}})
    assert buy.contras == []


def test_ind_5_nothing_matches_in_a_halt_or_a_suspension(floor):
    floor.do(commands.Halt("olga", STOCK, cancel_orders=True))
    buy, _ = floor.pair()
    assert buy.contras == []
    floor.do(commands.Resume("olga", STOCK))
    assert buy.contras == [True]
    for suspended in (True, False):
        floor.do(commands.StockStatus("FEED", STOCK, suspended))
        assert bool(buy.contras) != suspended


def test_ind_6_the_proxy_then_the_active_by_time_then_the_passive(floor):
    buy = floor.indicate("alpha", "buy", 100_000)
    first, second, _ = (floor.indicate(firm, "sell", 50_000) for firm in ("beta", "gamma", "delta"))
    labels = [contra.id for contra in buy.view.contras]
    for sell in (second, first, second):
        sell.change(state="active")
    floor.sell("deskco", 50_000)
    assert buy.contras == [True, True, True, False]
    assert [contra.id for contra in buy.view.contras][1:] == [labels[1], labels[0], labels[2]]


def test_ind_7_default_state_and_turning_passive(floor):
    floor.settings("beta", default_state="active", passive_after_missed=True)
    buy, sell = floor.indicate("alpha", "buy", 100_000), floor.indicate("beta", "sell", 60_000)
    buy.propose(50_000, "400")
    sell.decline()
    assert sell.view.state == "active"
    buy.propose(50_000, "400")
    floor.advance(30)
    assert (sell.view.state, sell.notices[-1]) == ("passive", "turned_passive")
    assert floor.settings("deskco", limit_alert=True) == "not_permitted"


def test_ind_7_alert_when_the_price_reaches_an_outside_limit(floor):
    floor.settings("alpha", limit_alert=True)
    mine, other = (floor.indicate(firm, "buy", 10_000, "399", state="outside") for firm in ("alpha", "beta"))
    for bid in ("399.1", "399", "398.9"):
        assert mine.notices == ([] if bid != "398.9" else ["limit_reached"])
        floor.quote(bid, "400")
    assert (mine.notices, other.notices) == (["limit_reached"], [])


def test_ind_7_worst_price_for_a_mid_peg(floor):
    floor.settings("alpha", worst_mid_pct=price(1))
    buy, sell = floor.pair()
    buy.propose(50_000)
    floor.quote("404.1", "404.104")
    assert sell.accept() == "outside_limit"
    floor.quote("404.1", "404.102")
    assert sell.accept() is None and buy.fills == [(50_000, "404.101")]


def test_ind_8_trades_are_reported_in_the_indications_terms():
    copy = {"sessions": {"COPY": {"fix": "4.4", "password": "secret", "drop_copy": True}}}
    floor = Floor(firms={"alpha": copy | {"commission": {"negotiated": {"per_share": "0.01"}}}})
    buy, sell = floor.pair()
    buy.replace(90_000)
    buy.change(working=80_000)
    for quantity, at in ((20_000, "400"), (40_000, "400.3")):
        buy.propose(quantity, at)
        sell.accept()
    last = buy.last
    assert [report.kind for report in buy.reports] == ["fill", "fill"]
    assert (last.client_id, last.order_id, last.state, last.commission) == (buy.ids[-1], buy.key, "open", price(400))
    assert (last.quantity, last.filled, last.left, last.average) == (90_000, 60_000, 30_000, price("400.2"))
    assert (buy.view.available, buy.view.working, sell.last.state) == (30_000, 20_000, "filled")
    assert [m for to, m in session_messages(floor.events, floor.engine.participants) if to == "COPY"] == buy.reports


def test_ind_8_a_typed_indication_reports_to_its_traders_session(floor):
    buy, sell = floor.type_in("alpha", "buy", 50_000), floor.indicate("beta", "sell", 50_000, state="active")
    buy.propose(50_000)
    sell.accept()
    assert buy.fills == [(50_000, "400.1")] and buy.last.session == "ALPHA"


def test_rpt_5_a_revised_trade_leaves_the_indications_total_but_returns_nothing(floor):
    buy, sell = floor.pair()
    buy.propose(60_000)
    sell.accept()
    revise = commands.ReviseTrade("olga", buy.last.trade_id, "correct", "typo", "error", price(400), 50_000)
    floor.do(revise)
    assert (buy.last.kind, buy.last.filled, buy.last.average, buy.last.left) == (
        "corrected",
        50_000,
        price(400),
        40_000,
    )
    assert (sell.last.state, sell.view.available) == ("cancelled", 0)
    trade = floor.engine.trades.by_id[revise.trade_id]
    recalled = Recalled(trade, [floor.engine.orders.by_id[fill.order_id] for fill in trade.fills])
    floor.connect("BROKER")
    floor.do(commands.ClearException("olga", trade.id, "resolve", "by phone"))
    floor.next_day("2026-03-11")
    floor.do(replace(revise, action="cancel", recalled=recalled))
    assert (buy.last.kind, buy.last.order_id, buy.last.filled) == ("trade_cancelled", buy.key, 0)


def test_ind_9_the_order_takes_it_out_of_matching_and_reports_only_trades(floor):
    buy = floor.indicate("alpha", "buy", 100_000)
    assert buy.automate() == "no_match"
    sell = floor.indicate("beta", "sell", 60_000)
    assert buy.automate() is None and buy.automate() == "busy"
    assert (buy.contras, buy.view.ineligible, sell.contras) == ([], "order", [True])
    floor.sell("gamma", 30_000)
    floor.do(commands.CancelOrder("", "", "", owner="alpha", order_id=buy.view.order.id))
    assert (buy.view.available, buy.view.order, buy.contras) == (70_000, None, [False])
    assert [report.kind for report in floor.seen(Report, "ALPHA")] == ["fill"]


@pytest.mark.parametrize(
    ("change", "filled"),
    [
        (lambda buy: buy.replace(40_050), 40_000),
        (lambda buy: buy.replace(200_000), 100_000),
        (lambda buy: buy.replace(1_000), 0),
        (lambda buy: buy.replace(100_000, "400"), 0),
        (lambda buy: buy.change(working=30_000), 30_000),
        (lambda buy: buy.change(state="outside"), 0),
        (lambda buy: buy.cancel(), 0),
        (lambda buy: buy.core.disconnect("ALPHA"), 0),
    ],
)
def test_ind_9_the_order_shrinks_or_ends_with_it(floor, change, filled):
    buy, sell = floor.pair()
    buy.automate()
    sell.cancel()
    change(buy)
    assert floor.sell("gamma", 300_000).filled == buy.filled == filled


def test_ind_9_is_checked_like_any_order():
    floor = Floor(
        "12:00", firms={"alpha": {"limits": {"order_quantity": 50_000}}}, markets={"IN": {"profile": "asia-2016"}}
    )
    buy, _ = floor.pair()
    assert buy.automate() == "risk_limit" and buy.contras == [True]
    assert floor.pair(symbol="INFY.NS")[0].automate() == "unsupported"


def test_ord_8_a_lost_session_withdraws_only_its_own_indications():
    floor = Floor(firms=keeping("beta"))
    (buy, sell), typed = floor.pair(), floor.type_in("alpha", "buy", 50_000)
    floor.disconnect("ALPHA")
    floor.disconnect("BETA")
    assert buy.view is None and buy.notices[-1] == "indication_ended disconnected"
    assert (typed.contras, sell.contras) == ([True], [False])


def test_a_restart_keeps_matches_but_not_those_that_needed_the_quote():
    floor = Floor(firms=keeping("alpha", "beta"))
    buy, sell = floor.pair()
    limited = floor.indicate("beta", "sell", 60_000, "400")
    label = sell.view.contras[0].id
    floor.restart()
    assert (sell.view.contras[0].id, sell.notices, limited.contras) == (label, ["match"], [])
    assert buy.replace(90_000) is None


def test_mkt_10_and_ops_2_end_indications(floor):
    buy, sell = floor.pair()
    floor.do(commands.SuspendFirm("olga", "alpha", True))
    assert (buy.view, sell.contras) == (None, [])
    floor.do(commands.RestrictStock("olga", STOCK, True))
    assert sell.view is None and sell.notices[-1] == "indication_ended restricted"


def test_ops_3_coverage_sees_only_its_firms_matches(floor):
    floor.pair()
    floor.indicate("alpha", "buy", 8_000, symbol=THIN)
    (match,) = floor.engine.traders.covered_matches(["alpha", "gamma"])
    assert (match.firm, match.trader, match.symbol, match.contras) == ("alpha", "ann", STOCK, 1)
