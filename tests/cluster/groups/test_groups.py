"""Markets shared out among groups."""

import pytest

from tests.support.fix_client import FixClient
from tests.support.http_client import HttpClient
from tests.support.process import INSTRUMENTS, merged, wait_until

LISTED = INSTRUMENTS + "D05.SI,SG,100,4000000,40\n"
DAY_LIMIT_USD = 10_000_000


def shares(hk_pct, sg_pct):
    groups = {"hk": {"markets": ["HK"], "day_limit_pct": hk_pct}, "sg": {"markets": ["SG"], "day_limit_pct": sg_pct}}
    return {"cluster": {"groups": groups}}


VENUE = merged(
    shares(60, 40),
    {
        "fx": {"HKD": 8, "SGD": 1},
        "markets": {"SG": {"profile": "asia", "brokers": ["BROKER"]}},
        "firms": {"alpha": {"limits": {"day_value_usd": DAY_LIMIT_USD}}},
    },
)


@pytest.fixture
def groups(node):
    nodes = [node(name, merged(VENUE, {"cluster": {"group": name}}), LISTED) for name in ("hk", "sg")]
    for each in nodes:
        each.init()
        each.launch()
    return [each.until(lambda each=each: each.leads) for each in nodes]


def buy(node, millions_usd):
    """As alpha's trader, at US$50 a share."""
    symbol, limit = ("0700.HK", "400") if node.folder.name == "hk" else ("D05.SI", "50")
    order = {"symbol": symbol, "side": "buy", "quantity": millions_usd * 20_000, "limit": limit}
    answer = HttpClient(node.http_port, "ann").request("POST", "/orders", order)
    return answer.json["id"] if answer.status == 200 else answer.json["code"]


def alpha_at(node):
    return next(firm for firm in HttpClient(node.http_port, "olga").get("/ops/firms") if firm["name"] == "alpha")


def test_ord_2_the_day_limit_holds_across_groups_even_while_shares_change(groups):
    hk, sg = groups
    assert (buy(hk, 7), buy(sg, 5)) == ("risk_limit", "risk_limit")
    first, _, _ = buy(hk, 3), buy(hk, 3), buy(sg, 4)
    assert [alpha_at(each)["day_used_usd"] for each in groups] == [6_000_000, 4_000_000]

    assert sg.reload(shares(20, 80)) == ""
    assert buy(sg, 1) == "risk_limit"  # the other group has not heard yet
    assert hk.reload(shares(20, 80)) == ""
    sg.kill()
    assert buy(sg.start(), 1) == "risk_limit"  # the firm has used what the other group would give up
    assert sg.metric("venue_cluster_firms_short") >= 1
    HttpClient(hk.http_port, "ann").delete(f"/orders/{first}")
    wait_until(lambda: alpha_at(sg)["day_limit_usd"] == 7_000_000)
    assert buy(sg, 4) == "risk_limit" != buy(sg, 3)
    assert sum(alpha_at(each)["day_used_usd"] for each in groups) == DAY_LIMIT_USD
    assert sg.command("verify").returncode == 0


def test_ops_2_a_suspension_reaches_every_group_even_one_that_is_down(groups):
    hk, sg = groups
    with FixClient("ALPHA", "4.2").log_on(sg.fix_port) as alpha:
        alpha.order("buy", 20_000, "400")
        assert alpha.expect("8").code == "unknown_symbol"
        alpha.order("buy", 20_000, "50", "D05.SI")
        assert alpha.expect("8")[150] == "0"
        HttpClient(hk.http_port, "olga").post("/ops/firms/alpha/suspend")
        assert alpha.expect("8").code == "forced"
    HttpClient(sg.http_port, "olga").post("/ops/firms/alpha/reinstate")
    wait_until(lambda: not alpha_at(hk)["suspended"])

    buy(sg, 1)
    assert sg.stop() == 0
    assert HttpClient(hk.http_port, "olga").request("POST", "/ops/firms/nobody/suspend", {}).status == 404
    HttpClient(hk.http_port, "olga").post("/ops/firms/alpha/suspend")
    hk.kill()
    assert alpha_at(sg.start()).items() >= {"suspended": True, "day_used_usd": 0}.items()
    assert "Suspended everywhere: alpha (by olga)." in sg.cluster_command("status").stdout


def test_inv_1_activity_in_one_group_qualifies_a_member_in_another(groups):
    hk, _ = groups
    HttpClient(hk.http_port, "ann").post("/indications", symbol="0700.HK", side="buy", quantity=200_000_000)
    operators = [HttpClient(each.http_port, "olga") for each in groups]
    for operator in reversed(operators):
        operator.post("/sandbox/clock", to="2026-04-02T02:00:00Z")

    def qualified():
        return [row["firm"] for row in operators[1].get("/ops/qualifications") if row["qualifies"]]

    assert wait_until(qualified) == ["alpha"]


def test_a_market_is_never_in_two_groups_until_one_is_retired(groups):
    hk, sg = groups
    only = {"cluster": {"groups": None}}
    assert "group sg still has SG" in hk.reload(only)
    assert "has not stopped in order" in hk.cluster_command("retire", "sg").stderr
    assert sg.stop() == 0
    assert hk.cluster_command("retire", "sg").returncode == 0
    assert hk.reload({}) == ""
    assert alpha_at(hk)["day_limit_usd"] == DAY_LIMIT_USD
    assert "group hk still has SG" in sg.refusal()
