"""SUR-1, and the evidence of SUR-2. Gamma is the firm that serves itself."""

import pytest

from tests.support.core import price
from tests.support.traders import INVITABLE, Floor
from venue.core.model.commands import CancelInvitation, RemoveIndication, ReviewAlert, ReviseTrade
from venue.core.model.events import Alert, AlertReviewed, Evidence

IMMEDIATE = {"book": "limit", "time_in_force": "immediate_or_cancel"}


@pytest.fixture
def floor():
    return Floor()


def named(floor, kind):
    return [alert.subject for alert in floor.seen(Alert) if alert.kind == kind]


def deeds(floor):
    return [clue.deed for clue in floor.seen(Evidence)[-1].clues]


def flicker(indication, times):
    for _ in range(times):
        indication.change(state="passive" if indication.view.state == "outside" else "outside")


def test_sur_1_the_fifth_change_that_makes_or_breaks_a_match_is_probing(floor):
    victims = floor.indicate("alpha", "sell", 100_000), floor.indicate("beta", "sell", 100_000)
    probe = floor.type_in("gamma", "buy", 100_000)
    flicker(probe, 3)
    probe.change(working=90_000)  # it makes no difference
    assert named(floor, "probing") == []
    flicker(probe, 11)
    assert named(floor, "probing") == ["gamma"]
    assert deeds(floor) == ["made_match", "broke_match"] * 2 + ["made_match"]
    assert set(floor.seen(Evidence)[0].clues[0].others) == {victim.key for victim in victims}


def test_sur_1_a_probers_victim_raises_no_alert_of_any_kind(floor):
    floor.indicate("alpha", "sell", 100_000)
    for _ in range(5):
        floor.type_in("gamma", "buy", 100_000).do(RemoveIndication)
    floor.at("17:01")
    assert {alert.subject for alert in floor.seen(Alert)} == {"gamma"}


def test_dark_4_an_alert_on_conduct_names_no_stock_side_or_size(floor):
    floor.sell("alpha", 237_400)
    flicker(floor.type_in("gamma", "buy", 123_400), 4)
    (alert,) = floor.seen(Alert)
    assert not any(word in alert.text for word in ("0700", "buy", "sell", "123", "237", "alpha"))


def test_sur_1_matches_that_the_quote_or_a_contra_makes_and_breaks_are_nobodys_probing(floor):
    floor.indicate("alpha", "sell", 100_000, "400.2")
    for _ in range(6):
        floor.buy("beta", 100_000).cancel()
    floor.buy("beta", 100_000)
    for _ in range(6):
        floor.quote("399", "399.2")
        floor.quote("400", "400.2")
    assert named(floor, "probing") == []


@pytest.mark.parametrize("way", ["limit", "setting", "election", "opportunity"])
def test_sur_1_any_change_of_a_firms_own_can_be_probing(floor, way):
    floor.elect("gamma", broker_blocks=True)
    floor.sell("partner1" if way == "opportunity" else "alpha", 50_000)
    probe = floor.indicate("gamma", "buy", 100_000)
    for away in (True, False) * 2:
        if way == "setting":
            floor.settings("gamma", tolerance_pct=price(100 if away else 10))
        elif way == "election":
            floor.elect("gamma", negotiation=not away)
        else:
            probe.replace(100_000, "300" if away else None)
    assert named(floor, "probing") == ["gamma"]


@pytest.mark.parametrize(("book", "alerts"), [("block", []), ("limit", ["gamma"])])
def test_sur_1_a_block_trade_starts_the_count_afresh_and_a_lot_does_not(floor, book, alerts):
    floor.indicate("alpha", "sell", 100_000)
    flicker(probe := floor.type_in("gamma", "buy", 100_000), 3)
    floor.sell("beta", 2_000, book=book)
    floor.buy("gamma", 2_000, book=book)
    flicker(probe, 4)
    assert named(floor, "probing") == alerts


def test_sur_1_the_count_is_of_one_stock_and_day_and_outlasts_a_restart(floor):
    for day, symbol in (("2026-03-11", "0700.HK"), ("2026-03-12", "0700.HK"), ("2026-03-12", "9999.HK")):
        floor.next_day(day)
        floor.type_in("alpha", "sell", 100_000, symbol=symbol)
        flicker(probe := floor.type_in("gamma", "buy", 100_000, symbol=symbol), 3)
    assert named(floor, "probing") == []
    floor.restart()
    flicker(probe, 1)
    assert named(floor, "probing") == ["gamma"]


@pytest.mark.parametrize("victim", [{}, {"conditional": True}])
def test_sur_1_bringing_on_firm_up_requests_and_missing_them_is_probing(floor, victim):
    sell = None
    for _ in range(5):
        sell = sell if sell and sell.state == "open" else floor.sell("alpha", 100_000, **victim)
        floor.buy("gamma", 10_000, conditional=True)
        answer = victim and sell.firm_up()
        floor.advance(1)
        assert not answer or answer.filled == 0
    assert named(floor, "probing") == ["gamma"] and deeds(floor) == ["missed_request"] * 5


def test_sur_1_a_firm_whose_orders_keep_meeting_a_freezer_is_not_probing(floor):
    for _ in range(6):
        floor.buy("gamma", 10_000, conditional=True)
        floor.sell("alpha", 100_000).cancel()
        floor.advance(1)
    assert "alpha" not in named(floor, "probing")


def test_sur_1_opening_rounds_with_a_firm_order_and_leaving_them_is_probing(floor):
    for _ in range(5):
        conditional = floor.sell("alpha", 100_000, conditional=True)
        floor.buy("gamma", 90_000, min_quantity=90_000).cancel()
        conditional.firm_up()
    assert named(floor, "probing") == ["gamma"] and deeds(floor) == ["left_round"] * 5


def test_sur_1_taking_back_invitation_after_invitation_is_probing(floor):
    floor.indicate("alpha", "sell", 100_000, state="active")
    probe = floor.indicate("gamma", "buy", 100_000)
    for number in range(5):
        probe.propose(10_000 + 100 * number)
        probe.withdraw() if number % 2 else None
        probe.end()
    assert named(floor, "probing") == ["gamma"] and deeds(floor) == ["took_back"] * 5


def test_neg_6_a_proposer_that_raises_its_tolerance_cannot_have_the_acceptor_named(floor):
    framer, victim = floor.indicate("gamma", "buy", 1_000_000), floor.indicate("alpha", "sell", 100_000)
    victim.change(state="active")
    framer.propose(100_000, "400")
    framer.withdraw()
    framer.change(tolerance_pct=price(100), use_adv=False)
    framer.propose(1_000_000, "400")
    assert [victim.accept() for _ in range(3)] == ["below_tolerance"] * 3
    assert named(floor, "probing") == [""]


@pytest.mark.parametrize(("seconds", "alerts"), [(299, ["gamma"]), (300, [])])
def test_sur_1_stepping_out_for_five_minutes_and_coming_back_is_one_change(floor, seconds, alerts):
    floor.indicate("alpha", "sell", 100_000)
    trader = floor.indicate("gamma", "buy", 100_000)
    for _ in range(3):
        trader.change(state="outside")
        floor.advance(seconds)
        trader.change(state="passive")
    assert named(floor, "probing") == alerts
    trader.change(state="outside")
    assert named(floor, "probing") == ["gamma"]


def test_neg_6_the_alert_names_whoever_tried_most_and_not_whoever_tried_last(floor):
    probe, victim = floor.indicate("gamma", "buy", 100_000), floor.indicate("alpha", "sell", 100_000)
    probe.change(state="active")
    victim.propose(50_000, "400.2")
    assert [probe.accept(quantity) for quantity in (2_000, 5_000)] == ["below_tolerance"] * 2
    probe.propose(50_000, "400")
    assert victim.accept(9_000) == "below_tolerance"
    assert named(floor, "probing") == ["gamma"]
    assert [clue.quantity for clue in floor.seen(Evidence)[0].clues] == [2_000, 5_000]


@pytest.mark.parametrize("conditionals", [0, 5, 11])
def test_sur_1_over_ten_different_sizes_at_once_is_probing(floor, conditionals):
    floor.indicate("gamma", "buy", 900_000, state="outside")
    floor.buy("gamma", 900_000)
    for number in range(11):
        assert named(floor, "probing") == []
        for _ in range(2):
            if number < conditionals:
                floor.buy("gamma", 10_000 + 100 * number, conditional=True)
            else:
                floor.indicate("gamma", "buy", 10_000 + 100 * number)
    assert named(floor, "probing") == ["gamma"] and deeds(floor) == ["offered"] * 11


@pytest.mark.parametrize(
    ("orders", "quantity", "gap_s", "terms", "alerts"),
    [
        (20, 500, 3, IMMEDIATE, 1),
        (45, 100, 0, IMMEDIATE | {"time_in_force": "fill_or_kill"}, 1),
        (19, 500, 0, IMMEDIATE, 0),
        (20, 600, 0, IMMEDIATE, 0),
        (30, 100, 3.2, IMMEDIATE, 0),
        (20, 100, 0, {"book": "limit"}, 0),
    ],
)
def test_sur_1_pinging(floor, orders, quantity, gap_s, terms, alerts):
    for _ in range(orders):
        floor.sell("gamma", quantity, "400.2", **terms)
        floor.advance(gap_s)
    assert named(floor, "pinging") == ["gamma"] * alerts


def test_sur_1_both_sides_needs_both_to_be_eligible(floor):
    floor.indicate("gamma", "buy", 100_000)
    floor.indicate("gamma", "sell", 100_000, symbol="9999.HK")
    floor.indicate("gamma", "sell", 1_900)
    floor.indicate("gamma", "sell", 100_000, "401")
    assert named(floor, "both_sides") == []
    floor.quote("401", "401.2")
    floor.indicate("gamma", "sell", 50_000)
    assert named(floor, "both_sides") == ["gamma"]
    assert [clue.side for clue in floor.seen(Evidence)[0].clues] == ["buy", "sell"]


@pytest.mark.parametrize(("pieces", "alerts"), [(5, []), (6, ["gamma"])])
@pytest.mark.parametrize("conditional", [False, True])
def test_sur_1_splitting(floor, pieces, alerts, conditional):
    floor.sell("alpha", 100_000)
    for _ in range(pieces):
        floor.sell("gamma", 5_000, conditional=conditional)
    floor.buy("beta", 40_000)
    assert named(floor, "splitting") == alerts


@pytest.mark.parametrize("book", ["limit", "close"])
@pytest.mark.parametrize(
    ("seller", "accounts", "alerts"),
    [
        ("gamma", ("", ""), ["gamma"]),
        ("gamma", ("one", "one"), ["gamma"]),
        ("gamma", ("one", ""), ["gamma"]),
        ("gamma", ("one", "ONE "), ["gamma"]),
        ("gamma", ("one", "other"), []),
        ("delta", ("", ""), ["delta", "gamma"]),
        ("alpha", ("one", "one"), []),
    ],
)
def test_sur_1_self_cross(book, seller, accounts, alerts):
    floor = Floor(firms={"gamma": {"group": "one"}, "delta": {"group": "one"}})
    floor.buy("gamma", 1_000, book=book, account=accounts[0])
    assert floor.sell(seller, 1_000, book=book, account=accounts[1]).filled
    assert sorted(named(floor, "self_cross")) == alerts


@pytest.mark.parametrize(("at", "alerts"), [("408.102", []), ("408.103", ["alpha", "beta"])])
def test_sur_1_a_negotiated_or_corrected_price_over_two_percent_away_is_off_market(floor, at, alerts):
    buy, sell = floor.pair()
    buy.propose(10_000, at, confirm=True)
    sell.accept(confirm=True)
    assert sorted(named(floor, "off_market")) == alerts
    order = floor.buy("alpha", 5_000)
    floor.sell("beta", 5_000)
    floor.quote("420", "420.2")
    floor.do(ReviseTrade("olga", order.last.trade_id, "correct", "a slip", "error", price(at)))
    assert sorted(named(floor, "off_market")) == sorted(alerts * 2)


def test_sur_1_orders_behind_the_proxy_are_not_to_blame_for_a_traders_price(floor):
    floor.sell("alpha", 50_000)
    assert floor.indicate("gamma", "buy", 50_000).propose(50_000, "420", confirm=True) is None
    assert named(floor, "off_market") == ["gamma"]


class Invited:
    """Alpha invites gamma, which once showed that it would sell."""

    def __init__(self):
        self.floor = Floor(
            firms={"alpha": INVITABLE, "gamma": INVITABLE}, markets={"HK": {"inviting": {"most_cancels": 99}}}
        )
        self.floor.indicate("gamma", "sell", 100_000).cancel()
        self.buy = self.floor.indicate("alpha", "buy", 100_000)

    def invite(self, times, seconds=10, meanwhile=lambda: None):
        floor = self.floor
        for _ in range(times):
            assert self.buy.invite() is None and floor.invited() == ["gamma"]
            meanwhile()
            floor.advance(seconds)
            floor.do(CancelInvitation("alpha", "ann", floor.sent("alpha")[0].id))
        return named(floor, "harvesting")


def test_sur_1_ten_invitations_in_a_row_with_no_answer_are_harvesting():
    invited = Invited()
    assert invited.invite(9) == []
    assert invited.invite(1, 0, lambda: invited.floor.answer("gamma", "reveal")) == ["gamma"]
    assert deeds(invited.floor) == ["ignored"] * 9 + ["revealed"]


@pytest.mark.parametrize(
    "respond",
    [
        lambda floor: floor.answer("gamma", "interested"),
        lambda floor: floor.sell("gamma", 2_000).cancel(),
        lambda floor: floor.indicate("gamma", "sell", 2_000).cancel(),
    ],
)
def test_sur_1_an_answer_an_order_or_an_indication_breaks_the_row(respond):
    invited = Invited()
    invited.invite(9)
    invited.invite(1, meanwhile=lambda: respond(invited.floor))
    assert invited.invite(9) == [] and invited.invite(1) == ["gamma"]


def test_sur_1_an_order_in_another_stock_is_no_answer():
    invited = Invited()
    assert invited.invite(10, meanwhile=lambda: invited.floor.sell("gamma", 2_000, symbol="9999.HK")) == ["gamma"]


def test_sur_1_a_sender_cannot_make_its_recipient_a_harvester_with_invitations_that_are_gone_at_once():
    assert Invited().invite(12, seconds=9) == []


def test_sur_2_an_alert_is_taken_up_and_closed_once_with_a_finding(floor):
    def review(action, finding="", by="carla"):
        return floor.refusal(ReviewAlert(by, "an alert", action, finding))

    assert [review("take"), review("take", by="colin"), review("close", " ")] == [None, None, "reason_required"]
    assert review("close", "Explained by the firm.") is None
    floor.at("10:00", "2026-03-11")
    floor.restart()
    assert review("close", "Again") == review("take") == "too_late"
    assert [(e.action, e.by, e.finding) for e in floor.seen(AlertReviewed)] == [
        ("take", "carla", ""),
        ("take", "colin", ""),
        ("close", "carla", "Explained by the firm."),
    ]
