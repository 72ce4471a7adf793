"""The demo's stocks, firms and configuration."""

import json
from pathlib import Path
from typing import Any, NamedTuple

from venue.config.guards import guarded_market
from venue.config.markets import profile_market

HOST = "127.0.0.1"
PASSWORD = "demo"
# A Tuesday afternoon in Hong Kong, when its exchange and India's are both trading.
START = "2026-03-10T13:05:00+08:00"


class SampleStock(NamedTuple):
    symbol: str
    name: str
    market: str
    lot: int
    adv: int
    close: str
    tick: str
    block: int  # a size that is above the market's minimum
    flags: str = ""


# Simulated firms keep orders in these, so an order from outside finds a contra.
ORDER_STOCKS = (
    SampleStock("0700.HK", "Tencent", "HK", 100, 20_000_000, "500", "0.5", 10_000),
    SampleStock("0005.HK", "HSBC", "HK", 400, 18_000_000, "85", "0.05", 40_000),
    SampleStock("RELIANCE.NS", "Reliance Industries", "IN", 1, 9_000_000, "1400", "0.1", 25_000),
    SampleStock("D05.SI", "DBS Group", "SG", 100, 4_000_000, "44", "0.01", 20_000),
    SampleStock("005930.KS", "Samsung Electronics", "KR", 1, 15_000_000, "70000", "100", 30_000),
    SampleStock("2330.TW", "TSMC", "TW", 1000, 30_000_000, "1000", "5", 50_000),
    SampleStock("PTT-R.BK", "PTT (NVDR)", "TH", 100, 50_000_000, "32", "0.25", 400_000, "nvdr"),
    SampleStock("RY.TO", "Royal Bank of Canada", "CA", 100, 3_000_000, "200", "0.01", 5_000),
)
# Simulated traders indicate in these, opposite the visitor's blotter.
MATCH_STOCKS = (
    SampleStock("9988.HK", "Alibaba", "HK", 100, 60_000_000, "120", "0.1", 400_000),
    SampleStock("1299.HK", "AIA Group", "HK", 200, 25_000_000, "72", "0.05", 600_000),
    SampleStock("0388.HK", "HKEX", "HK", 100, 5_000_000, "420", "0.2", 80_000),
    SampleStock("INFY.NS", "Infosys", "IN", 1, 7_000_000, "1500", "0.1", 250_000),
)
BROKER_BLOCK_STOCK = SampleStock("0941.HK", "China Mobile", "HK", 500, 20_000_000, "84", "0.05", 300_000)
INVITATION_STOCK = SampleStock("3690.HK", "Meituan", "HK", 100, 40_000_000, "110", "0.1", 350_000)
QUIET_STOCK = SampleStock("2318.HK", "Ping An Insurance", "HK", 500, 35_000_000, "58", "0.05", 500_000)
# The feed gets this one wrong now and then. No simulated firm trades it, so nothing is held up.
BAD_TICK_STOCK = SampleStock("0016.HK", "Sun Hung Kai Properties", "HK", 500, 4_000_000, "90", "0.05", 100_000)
# The visitor's worked orders are in these. They have no contra here, which would fill them at once.
TIMED_STOCK = SampleStock("1211.HK", "BYD", "HK", 100, 25_000_000, "100", "0.1", 180_000)
VOLUME_STOCK = SampleStock("1810.HK", "Xiaomi", "HK", 200, 120_000_000, "40", "0.05", 400_000)
# The firm that serves itself probes in one of these, and last week's trades were in the other.
PROBED_STOCK = SampleStock("0883.HK", "CNOOC", "HK", 100, 100_000_000, "20", "0.02", 100_000)
PAST_STOCK = SampleStock("0939.HK", "China Construction Bank", "HK", 1000, 300_000_000, "8", "0.01", 500_000)
STOCKS = (
    *ORDER_STOCKS,
    *MATCH_STOCKS,
    BROKER_BLOCK_STOCK,
    INVITATION_STOCK,
    QUIET_STOCK,
    BAD_TICK_STOCK,
    TIMED_STOCK,
    VOLUME_STOCK,
    PROBED_STOCK,
    PAST_STOCK,
)

VISITOR = ("sample-fund", "trader")
ADMINISTRATOR = "admin"  # of the visitor's firm
SIMULATED_TRADERS = (("sim-north", "sim-trader-1"), ("sim-south", "sim-trader-2"))
PROBER = ("sim-prober", "sim-trader-3")
STAFF = ("operator", "desk", "coverage", "compliance", "settlement")


def _firm(role: str, sessions: dict[str, str], user: str = "") -> dict[str, Any]:
    firm: dict[str, Any] = {"role": role}
    firm["sessions"] = {name: {"fix": version, "password": PASSWORD} for name, version in sessions.items()}
    if role in ("member", "desk", "partner"):
        firm["qualified"] = True
    if role in ("member", "desk"):
        firm["investor_ids"] = {market: f"SAMPLE-{market}-{next(iter(sessions))}" for market in ("IN", "KR", "TW")}
        firm["elections"] = {"partners": True, "disclose_executions": True}
        firm["commission"] = {name: {"bps": 4} for name in ("negotiated", "automatic", "invitation", "broker_block")}
        firm["commission"] |= {name: {"bps": 2} for name in ("worked", "limit", "close", "vwap")}
    if role == "member":
        firm |= {"assets_usd": 5_000_000_000, "invitation_exception": True}
        firm["elections"] |= {"broker_blocks": True, "targeted": True}
    if user:
        firm["users"] = {user: {"password": PASSWORD}}
        for session in firm["sessions"].values():
            session["trader"] = user
    return firm


def _firms() -> dict[str, Any]:
    firms = {
        VISITOR[0]: _firm("member", {"DEMO": "4.4", "DEMO42": "4.2"}, VISITOR[1]) | {"carry_orders": True},
        "sample-pension": _firm("member", {"SECOND": "4.4"}, "trader2"),
        "sample-transition": _firm("desk", {"TRANSITION": "4.4"}, "transition"),
        **{firm: _firm("member", {firm.upper(): "4.4"}, user) for firm, user in (*SIMULATED_TRADERS, PROBER)},
        "sim-maker": _firm("desk", {"SIM-MAKER": "4.2"}),
        "sim-taker": _firm("desk", {"SIM-TAKER": "4.4"}),
        "sim-partner": _firm("partner", {"SIM-PARTNER": "4.4"}),
        "sim-feed": _firm("feed", {"SIM-FEED": "4.4"}),
        "sim-broker": _firm("broker", {"SIM-BROKER": "4.4", "SIM-MUMBAI": "4.2", "SIM-ROUTER": "4.2"}),
        "sim-spare-broker": _firm("broker", {"SIM-SPARE": "4.2"}),
    }
    firms[VISITOR[0]]["sessions"]["DEMOCOPY"] = {"fix": "4.4", "password": PASSWORD, "drop_copy": True}
    firms[VISITOR[0]]["users"][ADMINISTRATOR] = {"password": PASSWORD, "administrator": True}
    for firm in ("sim-maker", "sim-taker"):  # both buy and sell
        firms[firm]["elections"]["self_cross"] = False
    firms["sim-partner"]["denied_markets"] = ["CA"]  # or it would fall short there every day (RPT-8)
    return firms


def _markets() -> dict[str, Any]:
    brokers = {"brokers": ["SIM-BROKER", "SIM-SPARE"], "routing_broker": "SIM-ROUTER"}
    markets: dict[str, Any] = {stock.market: {"profile": "asia", **brokers} for stock in STOCKS}
    markets["IN"] = {"profile": "asia", "brokers": ["SIM-MUMBAI"]}
    # Two sets of hours are moved so that the visitor sees them: the vwap cross, and Canada's day.
    markets["HK"]["books"] = {"vwap": "07:30-13:10"}
    markets["HK"]["slice_interval"] = 20  # so that a worked order is seen to move
    markets["HK"]["surveillance"] = {"ignored_invitations": 200}  # a visitor who has walked away is no harvester
    markets["CA"] = {
        "profile": "canada",
        "books": {"block": "00:00-24:00"},
        "exchange_hours": ["00:00-24:00"],
        **brokers,
    }
    return {code: market | guarded_market(profile_market(market["profile"], code)) for code, market in markets.items()}


def write_sample(folder: Path, fix_port: int, http_port: int) -> Path:
    rows = [f"{s.symbol},{s.name},{s.market},{s.lot},{s.adv},{s.close},{s.tick},{s.flags}\n" for s in STOCKS]
    (folder / "instruments.csv").write_text("symbol,name,market,lot,adv,prev_close,tick,flags\n" + "".join(rows))
    staff: dict[str, Any] = {role: {"role": role, "password": PASSWORD} for role in STAFF}
    staff["coverage"]["firms"] = [VISITOR[0]]
    config = {
        "comp_id": "VENUE",
        "data_dir": "data",
        "fix": {"listen": f"{HOST}:{fix_port}"},
        "http": {"listen": f"{HOST}:{http_port}", "idle_timeout": 1800},
        "metrics": {"listen": f"{HOST}:0"},
        "sandbox": {"clock": START, "running": True},
        "fx": {"HKD": "7.8", "INR": "85", "SGD": "1.3", "KRW": "1400", "TWD": "32", "THB": "33", "CAD": "1.4"},
        "instruments": ["instruments.csv"],
        "markets": _markets(),
        "firms": _firms(),
        "staff": staff,
    }
    path = folder / "venue.yaml"
    path.write_text(json.dumps(config, indent=1))
    return path
