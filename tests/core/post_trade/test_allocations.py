"""ORD-9: accounts on an order, and allocations of the day's fills."""

import random

import msgspec
import pytest

from tests.support.brokers import execute
from tests.support.core import STOCK, Core, price
from venue.core.model import commands
from venue.core.model.accounts import OrderAccounts
from venue.core.model.events import AllocationAnswer, BrokerAllocation, BrokerOrder, BrokerReport
from venue.core.model.rows import Order, Recalled, Trade
from venue.core.model.units import format_decimal
from venue.core.post_trade.allocations.shares import among_brokers

SHARES = {"PENSION": 6_000, "CHARITY": 4_000}
KEEPS = {"cancel_on_disconnect": False}


class Office(Core):
    """Alpha has full reports, and its market's brokers take allocations."""

    def __init__(self, clock="10:00", **alpha):
        takers = {name: {"sessions": {name.upper(): {"allocations": True}}} for name in ("broker", "spare", "mumbai")}
        super().__init__(clock, firms=takers | {"alpha": {"sessions": {"ALPHA": KEEPS | {"reports": "full"}}} | alpha})
        self.connect("BROKER", "SPARE", "ROUTER", "MUMBAI")

    def bought(self, *quantities, **terms):
        order = self.buy("alpha", terms.pop("of", sum(quantities)), **terms)
        for quantity in quantities:
            self.sell("beta", quantity, **{key: terms[key] for key in ("symbol", "book") if key in terms})
        return order

    def allocate(self, accounts=SHARES, action="new", ref="", session="ALPHA", **terms):
        terms = {"symbol": STOCK, "quantity": sum(accounts.values()), "client_id": self.new_id()} | terms
        events = self.do(commands.Allocate(session, action=action, ref_id=ref, accounts=accounts, **terms))
        return next((event for event in events if isinstance(event, AllocationAnswer)), None)

    def answer(self, taken=True, broker="BROKER"):
        self.do(
            commands.AnswerInstruction(broker, self.seen(BrokerAllocation, broker)[-1].instruction_id, taken, "why")
        )

    def told(self, broker="BROKER"):
        return [(each.action, each.accounts) for each in self.seen(BrokerAllocation, broker)]

    def answers(self, session="ALPHA"):
        return [f"{each.status} {each.code}".strip() for each in self.seen(AllocationAnswer, session)]

    def revise(self, trade_id, action="correct", **terms):
        trade = msgspec.json.decode(self.history["trades"][trade_id], type=Trade)
        orders = [msgspec.json.decode(self.history["orders"][fill.order_id], type=Order) for fill in trade.fills]
        self.do(
            commands.ReviseTrade("olga", trade_id, action, "a slip", "error", recalled=Recalled(trade, orders), **terms)
        )


@pytest.fixture
def core():
    return Office()


def test_ord_9_the_days_fills_go_to_the_broker_at_their_average_and_the_client_hears_its_answer(core):
    core.bought(4_000)
    core.quote("401", "401.2")
    core.bought(6_000)
    core.allocate(average=price("400.7"), average_error=price("0.01"))
    (told,) = core.seen(BrokerAllocation)
    assert (told.firm, told.side, told.quantity, format_decimal(told.average)) == ("alpha", "buy", 10_000, "400.7")
    assert [trade_id for trade_id, _, _ in told.trades] == [report.trade_id for report in core.seen(BrokerReport)]
    assert (told.accounts, core.answers()) == (SHARES, ["received"])
    core.restart()
    core.answer(), core.answer()
    assert (core.answers(), core.answers("BETA")) == (["received", "taken"], [])


@pytest.mark.parametrize(
    "terms, code",
    [
        ({"quantity": 9_000}, "bad_allocation"),
        ({"accounts": {"PENSION": 9_000}}, "bad_allocation"),
        ({"accounts": {"PENSION": 11_000}}, "bad_allocation"),
        ({"accounts": {}}, "bad_allocation"),
        ({"side": "sell"}, "bad_allocation"),
        ({"symbol": "0005.HK"}, "bad_allocation"),
        ({"session": "GAMMA"}, "bad_allocation"),
        ({"average": price("400.11"), "average_error": price("0.01")}, "bad_allocation"),
        ({"orders": (("nothing", ""),)}, "bad_allocation"),
        ({"fills": ("nothing",)}, "bad_allocation"),
        ({"settlement": commands.Settlement(1, None)}, "unsupported"),
        ({"symbol": "NOPE"}, "unknown_symbol"),
        ({"action": "replace", "ref": "nothing"}, "unknown_allocation"),
        ({"session": "BROKER"}, "not_permitted"),
    ],
)
def test_ord_9_what_does_not_add_up_is_refused_and_changes_nothing(core, terms, code):
    core.bought(10_000)
    assert (core.allocate(**terms).code, core.told()) == (code, [])
    assert core.allocate().status == "received"


def test_ord_9_a_fill_is_allocated_once_and_an_id_used_once(core):
    core.bought(10_000)
    core.allocate(client_id="one")
    assert core.allocate().code == "bad_allocation"
    core.bought(10_000)
    assert core.allocate(client_id="one").code == "duplicate_id"
    assert core.allocate(client_id="one", repeat=True) is None
    assert core.allocate().status == "received"


def test_ord_9_it_may_name_orders_or_fills_but_never_anothers(core):
    first, second = core.bought(10_000), core.bought(10_000, 10_000)
    theirs = core.sell("gamma", 10_000)
    core.buy("delta", 10_000)
    assert core.allocate(orders=(("", theirs.id),), side="sell").code == "bad_allocation"
    assert core.allocate(fills=(theirs.last.exec_id,), side="sell").code == "bad_allocation"
    core.allocate(fills=(second.last.exec_id,))
    core.allocate(orders=((first.ids[0], ""), ("", first.id)))
    core.allocate(orders=(("", second.id),))
    trades = [report.trade_id for report in (second.last, first.last, second.reports[1])]
    assert [told.trades[0][0] for told in core.seen(BrokerAllocation)] == trades


def test_ord_9_a_replacement_and_a_cancel_follow_it_to_the_broker(core):
    core.bought(10_000)
    core.allocate(client_id="one"), core.answer()
    core.bought(5_000)
    assert core.allocate({"PENSION": 9_000}, "replace", "one").code == "bad_allocation"
    assert core.allocate({"PENSION": 10_000}, "replace", "one", side="sell").code == "unsupported"
    assert core.allocate(action="cancel", ref="one", session="BETA").code == "unknown_allocation"
    core.allocate({"PENSION": 10_000}, "replace", "one", client_id="two")
    core.allocate({"PENSION": 15_000}, "replace", "two", client_id="three")
    assert core.allocate(action="cancel", ref="three").status == "taken"
    assert core.allocate(action="cancel", ref="three").code == "too_late"
    told = core.seen(BrokerAllocation)
    assert [(each.action, each.quantity) for each in told] == [
        ("new", 10_000),
        ("replace", 10_000),
        ("replace", 15_000),
        ("cancel", 15_000),
    ]
    assert [each.ref_id for each in told[1:]] == [each.instruction_id for each in told[:-1]]
    assert core.allocate({"CHARITY": 15_000}).status == "received"


def two_brokers(core):
    core.bought(6_000)
    core.quote("401", "401.2")
    core.bought(4_000)
    core.do(commands.BrokerAnswer("BROKER", core.seen(BrokerReport)[-1].report_id, False))
    core.allocate()


def test_ord_9_each_broker_gets_its_own_trades_and_all_must_take_them(core):
    two_brokers(core)
    assert core.told() == [("new", {"PENSION": 3_600, "CHARITY": 2_400})]
    assert core.told("SPARE") == [("new", {"PENSION": 2_400, "CHARITY": 1_600})]
    assert [format_decimal(told.average) for told in core.seen(BrokerAllocation)] == ["400.1", "401.1"]
    core.do(commands.AnswerInstruction("BROKER", core.seen(BrokerAllocation, "SPARE")[0].instruction_id, False))
    core.answer()
    assert core.answers() == ["received"]
    core.answer(broker="SPARE")
    assert core.answers() == ["received", "taken"]


def test_ord_9_one_brokers_rejection_withdraws_it_from_the_others_and_frees_the_fills(core):
    two_brokers(core)
    core.answer(), core.answer(False, "SPARE")
    assert (core.answers(), core.alerts()) == (["received", "rejected broker_rejected"], ["allocation_rejected"])
    assert [action for action, _ in core.told() + core.told("SPARE")] == ["new", "cancel", "new"]
    assert "why" not in core.seen(AllocationAnswer)[-1].text
    assert core.allocate().status == "received"


def test_ord_9_it_waits_for_a_held_trade_and_follows_one_that_its_broker_rejects():
    core = Office("12:30")
    core.bought(4_000, 6_000)
    core.allocate()
    assert core.told() == []
    core.at("13:05")
    assert core.told() == [("new", SHARES)]
    for report in core.seen(BrokerReport):
        core.do(commands.BrokerAnswer("BROKER", report.report_id, False))
    assert (core.told()[-1][0], core.told("SPARE")[-1]) == ("cancel", ("new", SHARES))


@pytest.mark.parametrize("next_day", [False, True])
@pytest.mark.parametrize(
    "revision, left",
    [
        ({"price": price("400")}, 10_000),
        ({"quantity": 2_000}, 8_000),
        ({"action": "cancel"}, 6_000),
        ({"action": "error_account"}, 6_000),
    ],
)
def test_ord_9_a_revised_trade_reopens_its_allocation(core, revision, left, next_day):
    order = core.bought(6_000, 4_000)
    core.allocate(client_id="one"), core.answer()
    day = core.seen(BrokerAllocation)[0].trade_day
    if next_day:
        core.at("10:00", "2026-03-11"), core.restart()
    core.revise(order.last.trade_id, **revision)
    assert (core.answers()[-1], core.told()[-1]) == ("rejected reopened", ("cancel", SHARES))
    again = {"action": "replace", "ref": "one"} if left == 8_000 else {"day": day, "orders": ((order.ids[0], ""),)}
    assert core.allocate({"PENSION": left}, **again).status == "received"
    assert core.told()[-1] == ("new", {"PENSION": left})


def test_ord_9_a_revision_of_the_other_sides_later_fill_or_to_the_same_figures_reopens_nothing(core):
    order = core.bought(10_000)
    core.allocate(), core.answer()
    core.revise(order.last.trade_id, price=price("400.1"))
    assert (core.answers(), core.told()) == (["received", "taken"], [("new", SHARES)])


def test_ord_9_an_orders_accounts_must_add_up_and_go_on_doing_so(core):
    assert core.buy("alpha", 9_000, accounts=OrderAccounts(SHARES)).state == "refused bad_allocation"
    order = core.buy("alpha", 10_000, accounts=OrderAccounts(SHARES))
    assert order.amend(12_000) == order.amend(12_000, accounts=OrderAccounts(SHARES)) == "bad_allocation"
    assert order.amend(10_000, "401") is order.amend(12_000, accounts=OrderAccounts({"SOLE": 0})) is None
    assert order.amend(14_000) is None
    core.sell("beta", 14_000)
    assert core.told() == [("new", {"SOLE": 14_000})]


def test_ord_9_an_order_that_ends_short_is_divided_in_proportion_and_again_after_a_correction(core):
    order = core.bought(2_100, 2_000, of=10_000, accounts=OrderAccounts({"A": 3_333, "B": 3_333, "C": 3_334}))
    assert core.allocate({"A": 4_100}).code == "bad_allocation"
    core.restart()
    core.connect("BROKER")
    order.cancel(), core.answer()
    core.revise(order.reports[1].trade_id, quantity=1_000)
    assert core.told() == [("new", {"A": 1_367, "B": 1_366, "C": 1_367}), ("replace", dict.fromkeys("ABC", 1_000))]
    assert [type(event) for event in core.events if getattr(event, "session", "") == "BROKER"][-2:] == [
        BrokerReport,
        BrokerAllocation,
    ]
    assert core.answers()[1:] == ["received", "taken", "received reopened"]
    assert core.allocate({"A": 3_000}, "replace", f"{order.id}-20260310").status == "received"


def test_ord_9_an_orders_allocation_shares_no_id_with_an_instruction(core):
    core.bought(10_000), core.allocate(client_id="80")
    order = core.bought(5_000, client_id="80", accounts=OrderAccounts({"X": 0}))
    assert [answer.client_id for answer in core.seen(AllocationAnswer)] == ["80", f"{order.id}-20260310"]
    core.allocate(action="cancel", ref=f"{order.id}-20260310"), core.allocate(action="cancel", ref="80")
    assert core.told()[2:] == [("cancel", {"X": 5_000}), ("cancel", SHARES)]
    core.bought(5_000, client_id="77", accounts=OrderAccounts({"X": 0}))
    assert core.allocate({"Y": 15_000}, client_id="77").status == "received"


def test_ord_9_an_id_that_is_in_use_never_names_an_orders_allocation_too(core):
    orders = [core.bought(10_000, accounts=OrderAccounts(SHARES, "mine")) for _ in range(2)]
    last = core.buy("alpha", 10_000, accounts=OrderAccounts(SHARES))
    core.allocate(client_id=f"{last.id}-20260310"), core.sell("beta", 10_000)
    ids = [answer.client_id for answer in core.seen(AllocationAnswer) if answer.status == "received"]
    assert ids[:2] == ["mine", f"{orders[1].id}-20260310"] and ids[2] != f"{last.id}-20260310"
    assert [core.allocate(action="cancel", ref=each).status for each in ids] == ["taken"] * 3


def test_ord_9_the_fills_of_an_open_order_with_accounts_are_refused_with_that_cause(core):
    order = core.bought(10_000, of=30_000, accounts=OrderAccounts({"X": 0}))
    fill = order.last
    for named in (
        {"orders": ((order.ids[0], ""),)},
        {"orders": (("", order.id),)},
        {"fills": (fill.exec_id,)},
        {"fills": (fill.trade_id,)},
        {},
    ):
        assert "an open order with accounts of its own" in core.allocate(**named).text
    assert "no unallocated fill" in core.allocate(orders=(("other", ""),)).text


def test_ord_9_a_carried_order_is_divided_each_day_and_its_accounts_end_exact():
    core = Office(carry_orders=True)
    shares = {"A": 3_333, "B": 6_667}
    core.bought(2_000, of=10_000, time_in_force="good_till_cancel", accounts=OrderAccounts(shares))
    core.at("10:00", "2026-03-11")
    core.quote("400", "400.2"), core.sell("beta", 8_000)
    assert core.told() == [("new", {"A": 667, "B": 1_333}), ("new", {"A": 2_666, "B": 5_334})]
    assert len({used.allotment for used in core.engine.allotments.ids.values()}) == 2


def test_ord_9_an_order_that_its_broker_fills_after_the_books_hours_is_allocated_once(core):
    core.buy("alpha", 10_000, routing="away", accounts=OrderAccounts(SHARES))
    execute(core, sent := core.seen(BrokerOrder)[0], 4_000, "400.2")
    core.at("17:00")
    execute(core, sent, 6_000, "400.2")
    assert [each.accounts for each in core.engine.allotments.by_id.values()] == [SHARES]


def test_ord_9_a_session_with_plain_reports_is_sent_nothing_for_an_orders_accounts(core):
    core.buy("gamma", 10_000, accounts=OrderAccounts(SHARES)), core.sell("beta", 10_000), core.answer()
    assert (core.told(), core.seen(AllocationAnswer)) == ([("new", SHARES)], [])


def test_ord_9_a_close_order_reaches_the_broker_at_the_close_with_its_trade(core):
    core.bought(10_000, book="close", accounts=OrderAccounts(SHARES))
    core.at("16:10"), core.publish(close="402")
    assert core.told() == []
    core.at("09:05", "2026-03-11")
    assert [format_decimal(told.average) for told in core.seen(BrokerAllocation)] == ["402"]


def test_ord_9_indian_and_routed_fills_go_to_the_brokers_that_made_them():
    core = Office("13:00")
    core.quote("1500", "1500.2", "INFY.NS")
    core.bought(10_000, symbol="INFY.NS", accounts=OrderAccounts(SHARES))
    for quantity in (4_000, 6_000):
        execute(core, core.seen(BrokerOrder)[0], quantity, "1500.1")
    (told,) = core.seen(BrokerAllocation, "MUMBAI")
    assert (told.accounts, told.investor_id, len(told.trades)) == (SHARES, "IN-alpha", 2)
    core.buy("alpha", 10_000, routing="away")
    execute(core, core.seen(BrokerOrder)[-1], 10_000, "400.2")
    core.allocate()
    (instruction,) = [each.told["ROUTER"] for each in core.engine.allotments.by_id.values() if "ROUTER" in each.told]
    assert (instruction.state, core.told("ROUTER")) == ("export", [])


def test_ord_9_a_shelved_orders_own_accounts_still_reach_the_broker_and_are_reopened():
    core = Office("12:30", finished_orders_kept=1)
    order = core.bought(10_000, accounts=OrderAccounts(SHARES))
    for _ in range(3):
        core.buy("alpha", 1)
    core.at("13:05"), core.revise(order.last.trade_id, "cancel")
    assert core.told() == [("new", SHARES), ("cancel", SHARES)]


def test_ord_9_it_is_kept_until_it_settles_and_longer_while_a_broker_has_not_answered(core):
    for _ in range(2):
        core.bought(10_000), core.allocate()
    core.answer()
    for day, kept in (("2026-03-12", 2), ("2026-03-13", 1), ("2026-04-12", 0)):
        core.at("10:00", day)
        assert len(core.engine.allotments.by_id) == len(core.engine.allotments.ids) == kept


@pytest.mark.parametrize("seed", range(5))
def test_ord_9_shares_among_brokers_add_up_by_account_and_by_broker(seed):
    rng = random.Random(seed)
    for _ in range(200):
        accounts = {f"a{n}": rng.choice((1, 7, rng.randrange(1, 10**6))) for n in range(rng.randint(1, 6))}
        total = sum(accounts.values())
        cuts = sorted({0, total, *(rng.randint(1, total) for _ in range(3))})
        held = {f"b{n}": cuts[n + 1] - cuts[n] for n in range(len(cuts) - 1)}
        divided = among_brokers(accounts, held)
        assert {broker: sum(shares.values()) for broker, shares in divided.items()} == held
        assert {name: sum(shares.get(name, 0) for shares in divided.values()) for name in accounts} == accounts
        assert all(share > 0 for shares in divided.values() for share in shares.values())
