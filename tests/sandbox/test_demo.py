"""`venue demo`, as a newcomer meets it."""

import re
import signal
import subprocess
import sys
from decimal import Decimal

import pytest

from tests.support.fix_client import FixClient
from tests.support.http_client import HttpClient
from tests.support.process import wait_until
from venue.sandbox.sample import BAD_TICK_STOCK, PROBER, QUIET_STOCK


class Demo:
    def __init__(self, folder):
        self._path = folder / "output"
        command = [sys.executable, "-m", "venue", "demo", "--fix-port", "0", "--http-port", "0"]
        with self._path.open("w") as output:
            self.process = subprocess.Popen(command, stdout=output, stderr=output)
        wait_until(lambda: "Trades follow" in self.output or self.process.poll() is not None, 120)
        self.http_port = int(re.search(r"http://127.0.0.1:(\d+)/", self.output)[1])
        self.fix_port = int(re.search(r"FIX +127.0.0.1:(\d+)", self.output)[1])

    @property
    def output(self):
        return self._path.read_text()

    def user(self, name):
        return HttpClient(self.http_port, name, "demo")


@pytest.fixture
def demo(tmp_path):
    demo = Demo(tmp_path)
    yield demo
    demo.process.send_signal(signal.SIGINT)
    assert demo.process.wait(30) == 0, demo.output
    assert "error" not in demo.output


def test_a_newcomer_trades_by_fix_and_negotiates_with_a_simulated_trader(demo):
    wait_until(lambda: " trade " in demo.output)
    with FixClient("DEMO42", "4.2", password="demo").log_on(demo.fix_port, reset=True) as client:
        client.order("buy", 10_000)
        assert [client.expect("8")[39] for _ in range(2)] == ["0", "2"]

    trader = demo.user("trader")
    assert wait_until(lambda: [line for line in trader.get("/indications") if line["opportunity"]])
    line = next(line for line in trader.get("/indications") if line["contras"] and line["state"] == "passive")
    path = f"/indications/{line['id']}"
    trader.post(f"{path}/propose", quantity=line["working"], price="mid")
    assert wait_until(lambda: trader.get(path)["filled"]) == line["working"]
    wait_until(lambda: "negotiated" in demo.output)

    quiet = next(line for line in trader.get("/indications") if line["symbol"] == QUIET_STOCK.symbol)
    path, size = f"/indications/{quiet['id']}", quiet["working"]
    trader.post(f"{path}/invite", quantity=size, minimum=size, recipients=5, lookback_days=0, seconds=300)
    assert wait_until(lambda: trader.get(path)["filled"]) == size


def test_the_demo_prices_the_close_and_skips_the_night(demo):
    operator, trader = demo.user("operator"), demo.user("trader")
    wait_until(lambda: " trade " in demo.output)
    trader.post("/orders", symbol="0700.HK", side="buy", quantity=100, book="close")
    operator.post("/sandbox/clock", to="2026-03-10T16:00:00+08:00")
    wait_until(lambda: [trade["state"] for trade in trader.get("/trades?symbol=0700.HK")] == ["final"])
    operator.post("/sandbox/clock", advance=120)
    wait_until(lambda: trader.get("/time")["now"].startswith("2026-03-11T05:05"))
    assert wait_until(lambda: [line for line in trader.get("/indications") if line["contras"]])
    assert wait_until(lambda: len(trader.get("/orders?state=open")) == 2)
    # The leaps of this test are the feed's silence, but the night that the demo skips is not.
    overnight = [alert["kind"] for alert in operator.get("/ops/alerts") if alert["time"] > "2026-03-10T08:10"]
    assert "feed_silent" not in overnight


def test_algo_4_the_visitor_has_both_kinds_of_worked_order_and_can_cancel_them(demo):
    trader = demo.user("trader")

    def moving():
        orders = trader.get("/orders")
        return len(orders) == 2 and all(order["filled_elsewhere"] and order["scheduled"] for order in orders) and orders

    orders = wait_until(moving, 120)
    assert [(order["routing"], order["participation_pct"]) for order in orders] == [("worked", None), ("worked", "20")]
    for order in orders:
        trader.delete(f"/orders/{order['id']}")
    assert wait_until(lambda: len(trader.get("/orders?state=cancelled")) == 2)


def test_mkt_18_a_simulated_trader_counters_on_the_tick_in_india(demo):
    trader = demo.user("trader")
    (line,) = wait_until(lambda: [i for i in trader.get("/indications") if i["symbol"] == "INFY.NS" and i["contras"]])
    path = f"/indications/{line['id']}"
    trader.post(f"{path}/propose", quantity=line["working"], price="1510", confirm=True)
    counter = wait_until(lambda: (p := trader.get(path)["negotiation"]["proposal"]) and not p["mine"] and p)
    assert Decimal(counter["price"]) % Decimal("0.1") == 0


def test_mkt_14_a_bad_tick_is_doubted_for_a_while_and_raises_no_alarm(demo):
    operator = demo.user("operator")
    wait_until(lambda: " trade " in demo.output)
    (doubted,) = wait_until(lambda: operator.get("/ops/stocks?doubt=wide"))
    assert doubted["symbol"] == BAD_TICK_STOCK.symbol and doubted["symbol"] in demo.output
    wait_until(lambda: not operator.get("/ops/stocks?doubt=any"), 120)
    assert {alert["subject"] for alert in operator.get("/ops/alerts")} == {PROBER[0]}


def test_sur_2_a_newcomer_works_the_probers_alert_and_no_honest_firm_is_named(demo):
    compliance = demo.user("compliance")
    (alert,) = wait_until(lambda: compliance.get("/ops/alerts?kind=probing&from=2026-03-10"))
    path = f"/ops/alerts/{alert['id']}"
    compliance.post(f"{path}/take")
    assert compliance.get(path)["evidence"] == "withheld"
    cards = {card["firm"]: card for card in compliance.get("/ops/scorecards")}
    worst = cards.pop(PROBER[0])
    assert worst["firm_up_pct"] < 70 and Decimal(worst["contra_mark_outs"][-1]["bps"]) < -20
    assert not any(card["alerts"] for card in cards.values())
    own = demo.user("trader").get("/scorecard")
    assert (own["firm_up_pct"], own["action_pct"]) == (100, 100)

    assert len(wait_until(lambda: compliance.get(path)["steps"], 120)) == 5
    compliance.post(f"{path}/close", finding="It was measuring a seller.")
    assert {alert["subject"] for alert in compliance.get("/ops/alerts?conduct=true")} == {PROBER[0]}
    assert not any(firm["barred"] for firm in demo.user("operator").get("/ops/firms"))
