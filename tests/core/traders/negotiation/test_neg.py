"""NEG. Alpha would buy 100,000 (tolerance 10,000) and beta, who is active, would sell 60,000. The mid is 400.1."""

import pytest

from tests.support.core import STOCK, price
from tests.support.traders import Floor, keeping
from venue.core.model import commands
from venue.core.model.commands import Chat
from venue.core.model.events import BrokerOrder, BrokerReport, ForTrader, IndicationStep, Notice
from venue.core.model.trader_views import MOST_CHAT_CHARACTERS

INDIA = "INFY.NS"


@pytest.fixture
def floor():
    return Floor()


def test_neg_1_an_invitation_needs_an_active_free_match(floor):
    buy = floor.indicate("alpha", "buy", 100_000)
    assert buy.propose(50_000) == "no_match"
    sell = floor.indicate("beta", "sell", 60_000)
    assert buy.propose(50_000) == "contra_passive"
    sell.change(state="active")
    assert buy.propose(50_000, contra=sell.view.contras[0].id) == "no_match"
    assert buy.propose(50_000) is None
    assert floor.indicate("gamma", "buy", 50_000).propose(50_000) == "busy"
    floor.indicate("delta", "sell", 60_000, state="active")
    assert buy.propose(50_000) == buy.propose(50_000, contra=buy.view.contras[1].id) == "busy"


@pytest.mark.parametrize(("quantity", "below"), [(5_900, True), (6_000, False)])
def test_neg_2_the_contra_sees_the_price_and_only_whether_it_is_below_tolerance(floor, quantity, below):
    buy, sell = floor.pair(20_000, 60_000)
    buy.propose(quantity, "400.05")
    assert (sell.proposal.price, sell.proposal.quantity, sell.proposal.below_tolerance) == (
        price("400.05"),
        None,
        below,
    )
    assert (buy.proposal.quantity, buy.proposal.below_tolerance) == (quantity, False)
    sell.change(tolerance_pct=price(1 if below else 30))
    assert sell.proposal.below_tolerance == below
    assert sell.accept() is None and sell.fills == [(quantity, "400.05")]


def test_dark_1_a_contras_change_of_size_or_limit_is_not_news(floor):
    buy, sell = floor.pair()
    buy.propose(50_000, "400")
    floor.events.clear()
    buy.replace(90_000, "405")
    buy.change(working=40_000)
    assert sell.accept(3_000) == "below_tolerance"
    assert [event for event in floor.seen(ForTrader) if event.firm == "beta"] == []


def test_neg_3_the_first_that_suits_else_the_first_that_is_free(floor):
    buy = floor.indicate("alpha", "buy", 100_000)
    dear = floor.indicate("beta", "sell", 50_000, "400.15", state="active")
    large = floor.indicate("gamma", "sell", 500_000, state="active")
    small = floor.indicate("delta", "sell", 50_000, "400.05", state="active")
    for quantity, at, chosen in (
        (20_000, "400.15", dear),
        (50_000, "400.1", large),
        (20_000, "400.1", small),
        (20_000, "400", dear),
    ):
        buy.propose(quantity, at)
        assert [sell for sell in (dear, large, small) if sell.proposal] == [chosen]
        buy.end()
    buy.propose(20_000, "400.15", contra=buy.view.contras[1].id)
    assert large.proposal


@pytest.mark.parametrize(
    ("quantity", "at", "code"),
    [
        (1_900, "mid", "below_minimum"),
        (900, "mid", "below_tolerance"),
        (10_100, "mid", "bad_quantity"),
        (0, "mid", "bad_quantity"),
        (5_050, "mid", "odd_lot"),
        (5_000, "400.11", "outside_limit"),
        (5_000, "0", "bad_price"),
        (2_000, "400.1", None),
    ],
)
def test_neg_4_refusals(floor, quantity, at, code):
    buy, _ = floor.pair(10_000)
    buy.replace(10_000, "400.1")
    assert buy.propose(quantity, at) == code
    assert (buy.view.negotiation is None) == bool(code)


def test_neg_5_a_proposal_expires_after_thirty_seconds_and_a_counter_starts_afresh(floor):
    buy, sell = floor.pair()
    buy.propose(50_000, "400")
    floor.advance(29)
    stale = sell.proposal.id
    sell.propose(60_000, "400.2")
    assert sell.accept(proposal=stale) == sell.accept() == "too_late"
    floor.advance(29.999)
    standing = buy.proposal.id
    floor.advance(0.001)
    assert buy.accept(proposal=standing) == "too_late"
    assert buy.notices[-1] == sell.notices[-1] == "negotiation_ended expired"


def test_neg_5_only_a_mid_peg_invitation_cannot_be_countered(floor):
    buy, sell = floor.pair()
    buy.propose(50_000)
    assert sell.propose(60_000, "400.2") == sell.propose(60_000) == "no_counter"
    buy.withdraw()
    buy.propose(50_000)
    assert sell.propose(60_000, "400.2") is None


def test_neg_5_it_stays_open_for_thirty_seconds_after_a_withdrawal_or_a_trade(floor):
    buy, sell = floor.pair()
    buy.propose(50_000)
    withdrawn = sell.proposal.id
    assert sell.withdraw() == buy.decline() == "too_late"
    assert buy.withdraw() is None and sell.accept(proposal=withdrawn) == "too_late"
    floor.advance(29)
    assert sell.propose(20_000) is None and buy.accept() is None  # although the buyer is passive
    assert sell.withdraw() == "too_late"
    floor.advance(29)
    assert (buy.view.negotiation.proposal, buy.view.negotiation.traded) == (None, 20_000)
    floor.advance(1)
    assert buy.view.negotiation is None and buy.end() == "no_negotiation"


@pytest.mark.parametrize(
    "ending",
    [
        lambda buy, sell: buy.end(),
        lambda buy, sell: sell.end(),
        lambda buy, sell: sell.decline(),
        lambda buy, sell: sell.accept(),  # it then has no shares left
        lambda buy, sell: buy.change(state="outside"),
        lambda buy, sell: sell.change(state="outside"),
        lambda buy, sell: buy.automate(),
        lambda buy, sell: buy.core.do(commands.Halt("olga", market="HK")),
    ],
)
def test_neg_5_endings(floor, ending):
    buy, sell = floor.pair()
    buy.propose(60_000, "400")
    ending(buy, sell)
    assert buy.view.negotiation is None
    assert any(notice.startswith("negotiation_ended") for notice in sell.notices)


def test_neg_5_a_broken_match_does_not_end_it(floor):
    buy, sell = floor.indicate("alpha", "buy", 100_000, "400.1"), floor.indicate("beta", "sell", 60_000, state="active")
    buy.propose(50_000, "400")
    floor.quote("401", "401.2")
    assert sell.contras == []
    assert sell.accept() is None and buy.fills == [(50_000, "400")]


def test_neg_5_a_proposal_shrinks_with_its_indication_or_is_withdrawn(floor):
    buy, sell = floor.pair()
    buy.propose(50_000, "400.1")
    buy.replace(100_000, "400")
    assert sell.proposal is None
    buy.propose(50_000, "400")
    buy.change(working=1_900)  # below the minimum
    assert sell.proposal is None
    buy.change(reset=("working",))
    buy.propose(50_000, "400")
    buy.change(working=20_000)
    sell.accept()
    assert buy.fills == [(20_000, "400")]


def test_dark_1_shrinking_a_proposal_does_not_find_the_contras_tolerance(floor):
    buy, sell = floor.pair()
    buy.propose(50_000, "400")
    standing = buy.proposal.id
    for working, below in ((6_000, False), (5_900, True)):
        buy.change(working=working)
        assert (buy.proposal.id, buy.proposal.below_tolerance, sell.proposal.below_tolerance) == (
            standing,
            False,
            below,
        )
    assert "match_broken" in buy.notices


def test_neg_5_only_a_listed_reason_reaches_the_contra(floor):
    buy, sell = floor.pair()
    for reason, text in (
        ("not_now", "The proposal was declined: not now."),
        ("I am Ben", "The proposal was declined."),
    ):
        buy.propose(50_000, "400")
        sell.decline(reason)
        assert [notice.text for notice in floor.seen(Notice) if notice.firm == "alpha"][-1] == text


def test_neg_6_the_acceptors_checks(floor):
    buy, sell = floor.pair()
    sell.replace(60_000, "400.05")
    buy.propose(50_000, "400")
    assert sell.accept() == "outside_limit"
    sell.replace(60_000)
    assert [sell.accept(n) for n in (60_100, 1_900, 9_900, 10_000)] == [
        "bad_quantity",
        "below_minimum",
        "below_tolerance",
        None,
    ]
    assert buy.fills == sell.fills == [(10_000, "400")]


def test_neg_6_the_third_probe_ends_it_and_raises_an_alert(floor):
    buy, sell = floor.pair()
    buy.propose(50_000)
    assert [sell.accept(7_000), sell.accept(8_000)] == ["below_tolerance"] * 2
    assert sell.proposal and "probing" not in floor.alerts()
    assert sell.accept(9_000) == "below_tolerance"
    assert buy.view.negotiation is None and floor.alerts().count("probing") == 1


def test_neg_6_no_other_refusal_shows_whether_the_tolerance_was_reached(floor):
    buy, sell = floor.pair()
    buy.propose(50_000, "420", confirm=True)
    assert sell.accept(7_000) == sell.accept(20_000) == "confirm_price"


@pytest.mark.parametrize(
    ("quantity", "at", "fills"),
    [
        (20_000, "400.15", [(20_000, "400.15")]),
        (60_000, "400", [(50_000, "400.15")]),
        (20_000, "mid", [(20_000, "400.15")]),
        (20_000, "400.16", []),
        (9_900, "400.15", []),
    ],
)
def test_neg_7_a_counter_at_the_price_or_better_accepts(floor, quantity, at, fills):
    buy, sell = floor.pair()
    buy.propose(50_000, "400.15")
    assert sell.propose(quantity, at) is None
    assert buy.fills == fills
    assert fills or buy.proposal.below_tolerance == (quantity < 10_000)


def test_neg_8_a_price_needs_no_quote_and_a_mid_peg_does(floor):
    buy, sell = floor.pair()
    floor.connect("BROKER")
    buy.propose(20_000)
    floor.quote("400", "400")
    assert sell.accept() == "no_quote"
    buy.withdraw()
    buy.propose(20_000, "391")
    assert sell.accept() is None
    assert [(report.quantity, report.price) for report in floor.seen(BrokerReport)] == [(20_000, price(391))]


def test_neg_8_the_mid_must_be_inside_both_limits(floor):
    buy, sell = (
        floor.indicate("alpha", "buy", 50_000, "401"),
        floor.indicate("beta", "sell", 50_000, "400", state="active"),
    )
    buy.propose(50_000)
    for bid, ask, code in (
        ("401", "401.02", "outside_limit"),
        ("399.98", "400", "outside_limit"),
        ("400.99", "401.01", None),
    ):
        floor.quote(bid, ask)
        assert sell.accept() == code
    assert sell.fills == [(50_000, "401")]


def test_neg_9_more_than_two_per_cent_from_the_reference(floor):
    buy, sell = floor.pair()
    assert buy.propose(20_000, "408.103") == buy.propose(20_000, "392.097") == "confirm_price"
    assert buy.propose(20_000, "408.102") is None
    floor.quote("399", "400")
    assert sell.accept() == "confirm_price" and sell.accept(confirm=True) is None


def test_neg_10_the_same_two_can_finish_below_the_minimum(floor):
    buy, sell = floor.pair(100_000, 21_500)
    other = floor.indicate("gamma", "buy", 10_000)
    buy.propose(20_000)
    sell.accept()
    buy.end()
    assert (buy.contras, other.contras) == ([True], [])
    assert buy.propose(1_400) == "below_minimum"
    assert buy.propose(1_500) is None and sell.accept() is None
    assert (buy.filled, buy.contras) == (21_500, [])


def test_neg_10_the_minimum_stands_while_both_have_it(floor):
    buy, sell = floor.pair()
    buy.propose(20_000)
    sell.accept()
    assert buy.propose(1_900) == "below_minimum"


def test_neg_11_a_new_quantity_waits_and_then_applies_less_what_traded_since(floor):
    buy, sell = floor.pair()
    buy.propose(10_000)
    sell.accept()
    buy.propose(30_000)
    buy.replace(50_000)
    assert (buy.view.available, buy.view.waiting_quantity) == (90_000, 50_000)
    sell.accept()
    assert buy.last.client_id == buy.ids[-1]
    buy.end()
    assert (buy.view.available, buy.view.waiting_quantity) == (20_000, None)


def test_neg_11_a_cancel_ends_it_at_once(floor):
    buy, sell = floor.pair()
    buy.propose(50_000)
    standing = sell.proposal.id
    buy.cancel()
    assert sell.accept(proposal=standing) == "too_late"


@pytest.mark.parametrize(("reason", "seconds"), [("", 30), ("explicit_price_only", 10), ("Explicit price only", 10)])
def test_neg_12_other_firms_wait(floor, reason, seconds):
    (buy, sell), rival = floor.pair(), floor.indicate("gamma", "buy", 50_000)
    buy.propose(50_000)
    sell.decline(reason)
    floor.advance(seconds - 0.001)
    assert rival.propose(50_000) == "busy"
    assert buy.propose(50_000, "400") is None and buy.end() is None
    floor.advance(0.001)
    assert rival.propose(50_000) is None


def test_neg_12_the_next_invitation_goes_to_the_sender_even_if_passive(floor):
    (buy, sell), rival = floor.pair(), floor.indicate("gamma", "buy", 50_000, state="active")
    buy.propose(50_000)
    floor.advance(30)
    sell.propose(50_000, "400.2")
    assert buy.proposal and not rival.proposal
    sell.end()
    sell.propose(50_000, "400.2")
    assert rival.proposal


@pytest.mark.parametrize(("quantity", "at"), [(20_000, "400.1"), (5_900, "mid")])
def test_neg_12_none_for_a_price_or_a_quantity_below_tolerance(floor, quantity, at):
    (buy, sell), rival = floor.pair(20_000), floor.indicate("gamma", "buy", 50_000)
    buy.propose(quantity, at)
    sell.decline()
    assert rival.propose(50_000) is None


def test_neg_13_chat(floor):
    buy, sell = floor.pair()
    assert buy.do(Chat, "hello") == "no_negotiation"
    buy.propose(50_000)
    assert buy.do(Chat, " ") == buy.do(Chat, "x" * (MOST_CHAT_CHARACTERS + 1)) == "bad_text"
    buy.do(Chat, "<b>more?</b>")
    sell.do(Chat, "謝謝")
    assert [(line.mine, line.text) for line in sell.view.negotiation.chat] == [(False, "<b>more?</b>"), (True, "謝謝")]
    assert [step.text for step in floor.seen(IndicationStep) if step.step == "chat_sent"] == ["<b>more?</b>", "謝謝"]


def test_ord_2_a_standing_proposal_counts_as_open_value_across_a_restart():
    firms = keeping("alpha", "beta")
    firms["alpha"]["limits"] = {"day_value_usd": 3_000_000}  # 58,400 shares
    firms["beta"]["limits"] = {"order_quantity": 40_000}
    floor = Floor(firms=firms)
    buy, sell = floor.pair()
    assert buy.propose(60_000) == "risk_limit"
    buy.propose(50_000)
    floor.restart()
    floor.quote("400", "400.2")
    assert floor.buy("alpha", 10_000, "390").state == "refused risk_limit"
    assert sell.accept() == "risk_limit" and sell.accept(40_000) is None
    assert floor.buy("alpha", 10_000, "390").state == "open"


def test_mkt_9_and_13_and_ops_1_stop_proposals():
    floor = Floor(markets={"HK": {"price_band_pct": 3}})  # up to 401.7
    buy, sell = floor.pair()
    assert buy.propose(50_000, "401.71") == "outside_limit"
    buy.propose(50_000)
    floor.quote("402", "402.2")
    assert sell.accept() == "outside_limit"
    floor.quote("400", "400.2")
    floor.do(commands.StockStatus("FEED", STOCK, True))
    assert sell.accept() == "no_match" and sell.fills == []
    floor.do(commands.Halt("olga"))
    assert buy.propose(50_000) == "halted"


def test_mkt_3_the_minimum_applies_to_negotiations_in_canada():
    floor = Floor("22:00")
    floor.quote("80", "80.02", "TD.TO")
    buy, _ = floor.pair(5_000, 5_000, "TD.TO")  # CAD 100,000 is 1,300 shares
    assert buy.propose(1_200) == "below_minimum" and buy.propose(1_300) is None


@pytest.fixture
def india():
    floor = Floor("12:00")
    floor.quote("1500", "1500.05", INDIA)
    floor.connect("MUMBAI")
    return floor


def execute(floor, quantity):
    for order in floor.seen(BrokerOrder)[-2:]:
        floor.do(
            commands.BrokerExecution("MUMBAI", order.order_id, floor.new_id(), "done", quantity, order.limit, quantity)
        )


def test_rpt_4_acceptance_needs_a_broker(india):
    buy, sell = india.pair(symbol=INDIA)
    buy.propose(50_000)
    india.disconnect("MUMBAI")
    assert sell.accept() == "no_broker"


def test_rpt_4_what_comes_back_returns_and_the_two_wait_for_a_new_quote(india):
    buy, sell = india.pair(symbol=INDIA)
    buy.propose(50_000)
    sell.accept()
    assert [(order.quantity, order.limit) for order in india.seen(BrokerOrder)] == [(50_000, price(1500))] * 2
    assert (buy.fills, sell.view.working) == ([], 10_000)
    execute(india, 20_000)
    assert (sell.fills, sell.view.available, sell.view.working) == ([(20_000, "1500")], 40_000, 40_000)
    assert buy.contras == []
    buy.propose(10_000)
    assert sell.accept() == "no_match"
    india.quote("1500", "1500.1", INDIA)
    assert buy.contras == [True] and sell.accept() is None


def test_rpt_4_a_fill_after_the_indication_has_ended_is_still_reported(india):
    buy, sell = india.pair(symbol=INDIA)
    buy.propose(50_000, "1500.05")
    sell.accept()
    buy.cancel()
    india.at("01:00", "2026-03-11")
    execute(india, 50_000)
    assert buy.fills == sell.fills == [(50_000, "1500.05")]
    assert (buy.last.state, buy.last.left) == ("cancelled", 0)


def test_rpt_4_returned_shares_do_not_outrun_a_lowered_indication(india):
    buy, sell = india.pair(symbol=INDIA)
    buy.automate()
    sell.cancel()
    india.sell("gamma", 80_000, symbol=INDIA, time_in_force="immediate_or_cancel")
    buy.replace(30_000)
    india.sell("delta", 80_000, symbol=INDIA)
    execute(india, 0)
    assert india.seen(BrokerOrder)[-1].quantity == 30_000


@pytest.mark.parametrize("limit", ["400.09", "1"])
def test_neg_2_a_mid_peg_invitation_goes_when_its_sender_shuts_out_the_mid_and_earns_no_priority(limit):
    floor = Floor()
    buy, sell = floor.pair()
    buy.propose(50_000)
    buy.replace(100_000, limit)
    assert sell.notices[-3:].count("withdrawn") == 1 and sell.view.negotiation is None
    assert floor.indicate("gamma", "buy", 100_000).propose(50_000) is None


def test_neg_2_a_mid_peg_stays_if_the_mid_has_left_its_limit_or_the_new_limit_allows_it():
    floor = Floor()
    buy, sell = floor.pair()
    buy.propose(50_000)
    buy.replace(100_000, "400.1")
    floor.quote("400.1", "400.3")
    buy.replace(90_000, "400.1")
    buy.change(working=80_000)
    assert sell.proposal and sell.accept() == "outside_limit"


def test_neg_2_a_mid_peg_counter_is_withdrawn_likewise_and_the_negotiation_stays_open():
    floor = Floor()
    buy, sell = floor.pair()
    buy.propose(50_000, "400")
    sell.propose(50_000)
    sell.replace(60_000, "400.2")
    assert buy.view.negotiation and buy.proposal is None


def test_neg_10_a_lower_working_quantity_does_not_lower_the_minimum():
    floor = Floor()
    buy, sell = floor.pair()
    buy.propose(10_000)
    sell.accept()
    buy.change(working=100)
    assert buy.contras == [True] and buy.propose(100) == "below_minimum"
    sell.propose(2_000)
    assert buy.accept() == "below_minimum"
