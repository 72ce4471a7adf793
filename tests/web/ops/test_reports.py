"""Activity reports, volumes, statistics and their files (RPT-7, RPT-9, RPT-10)."""

import csv
import io

import openpyxl
import pytest

from tests.support.staffed import staffed_venue

FORMULA = '=HYPERLINK("x")'
DISCLOSING = {"elections": {"disclose_executions": True}}


@pytest.fixture(scope="module")
def v(tmp_path_factory):
    """Two trades in March and one in April, besides one that was cancelled."""
    with staffed_venue(tmp_path_factory.mktemp("venue"), {"firms": {"alpha": DISCLOSING, "beta": DISCLOSING}}) as v:
        v.bought = v.order("ALPHA", "buy", 39_000, tags={1: FORMULA})
        v.sold = v.order("BETA", "sell", 78_000, "398.77")
        v.order("GAMMA", "buy", 39_000)
        v.olga.post(f"/ops/trades/{v.trade(5_000)}/cancel", reason="wrong", ground="error")
        v.ann.post("/indications", symbol="0005.HK", side="buy", quantity=200_000)
        v.ben.post("/indications", symbol="0005.HK", side="sell", quantity=177_600)
        v.move_to("2026-03-31T23:45:00Z")  # 1 April in Hong Kong
        v.order("ALPHA", "buy", 7_800)
        v.move_to("2026-04-01T02:00:00Z")
        v.quote()
        v.order("BETA", "sell", 7_800)
        yield v


def test_rpt_7_each_trade_says_what_it_saved(v):
    trades = v.ann.get("/activity/trades?to=2026-03-31")
    assert [(t["quantity"], t["state"], t["saving"], t["saving_bps"]) for t in trades] == [
        (39_000, "final", "39000", "24.94"),
        (5_000, "cancelled", None, None),
    ]
    assert v.ann.get("/activity?from=2026-03-01&to=2026-03-31") == {
        "firm": "alpha",
        "orders": 2,
        "indications": 1,
        "matches": 1,
        "trades": 1,
        "quantity": 39_000,
        "by_currency": [{"currency": "HKD", "value": "15600000", "saving": "39000", "commission": "7800"}],
    }


def test_rpt_7_a_day_is_the_markets_own(v):
    assert [order["time"] for order in v.ann.get("/activity/orders?from=2026-04-01")] == ["2026-03-31T23:45:00Z"]
    assert v.ann.get("/activity/orders?from=2026-03-31&to=2026-03-31") == []


def test_dark_1_an_activity_report_names_nothing_of_a_contra(v):
    told = [v.ann.get(f"/activity/{kind}") for kind in ("orders", "indications", "matches", "trades")]
    text = str(told) + v.export("ann", "/activity/export").decode()
    assert all(told) and v.bought in text
    assert [
        word for word in ("beta", "BETA", "'ben'", '"ben"', v.sold, "78000", "398.77", "177600") if word in text
    ] == []


def test_rpt_9_volume_by_firm_and_month(v):
    volumes = v.cora.get("/ops/volumes")
    assert [(row["month"], row["rank"], row["firm"], row["value_usd"]) for row in volumes["by_firm"]] == [
        ("2026-03", 1, "beta", 4_000_000),
        ("2026-03", 2, "alpha", 2_000_000),
        ("2026-03", 3, "gamma", 2_000_000),
        ("2026-04", 1, "alpha", 400_000),
        ("2026-04", 2, "beta", 400_000),
    ]
    assert [(row["firm"], row["share_pct"]) for row in volumes["largest"]][0:2] == [("beta", "50.0"), ("alpha", "27.3")]
    assert [(row["period"], row["trades"]) for row in volumes["by_month"]] == [("2026-03", 2), ("2026-04", 1)]


def test_an_export_keeps_text_as_text(v):
    rows = list(csv.DictReader(io.StringIO(v.export("seth", "/ops/exports/trades?firm=alpha").decode("utf-8-sig"))))
    assert f"'{FORMULA}" in [row["account"] for row in rows]
    book = openpyxl.load_workbook(io.BytesIO(v.export("ann", "/activity/export?format=xlsx")))
    first = dict(zip((cell.value for cell in book["trades"][1]), book["trades"][2], strict=True))
    assert book.sheetnames == ["trades", "orders", "indications", "matches", "mark-outs"]
    assert (first["account"].value, first["account"].data_type, first["price"].value) == (FORMULA, "s", 400)


def test_an_export_is_its_owners_alone_and_a_user_has_few_at_once(v):
    begun = [v.cora.request("POST", "/ops/exports/volumes?format=xlsx") for _ in range(6)]
    jobs = [answer.json["id"] for answer in begun if answer.status == 200]
    assert {answer.status for answer in begun} <= {200, 429}
    assert sum(v.cora.request("GET", f"/exports/{job}").status == 200 for job in jobs) == 3
    for user in (v.olga, v.ann):
        assert user.request("GET", f"/exports/{jobs[-1]}/file").refusal == (404, "not_found")
    for job in jobs[-3:]:
        v.cora.delete(f"/exports/{job}")
    assert v.cora.request("GET", f"/exports/{jobs[-1]}").status == 404


def test_rpt_10_only_after_the_close_and_only_if_both_sides_disclose(v):
    def published():
        return [(row["day"], row["symbol"], row["quantity"], row["value"]) for row in v.pat.get("/statistics")]

    march = ("2026-03-10", "0700.HK", 39_000, "15600000")
    v.move_to("2026-04-01T10:29:59Z")
    assert published() == [march]
    v.advance(1)
    assert published() == [march, ("2026-04-01", "0700.HK", 7_800, "3120000")]
    assert v.pat.request("GET", "/statistics?from=2026-01-01&to=2026-04-01").refusal == (400, "bad_request")
