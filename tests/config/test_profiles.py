from datetime import date

import msgspec
import pytest

from tests.support.configs import loaded, only_cause
from venue.config.markets import MARKET_KEYS, profile_market
from venue.core.model.setup import Hours, Market, Minimum, ReportDelay, VolumeCap
from venue.core.model.units import SCALE, SECOND

STANDARD = Minimum(usd=100_000 * SCALE, adv_pct=5 * SCALE)


def at(clock):
    return clock // 100 * 3600 + clock % 100 * 60


def hours(start, end):
    return Hours(at(start), at(end))


def differences(old, new):
    return {key for key in old.__struct_fields__ if getattr(old, key) != getattr(new, key)}


@pytest.mark.parametrize(
    ("code", "block", "minimum", "partners"),
    [
        ("HK", hours(800, 1700), STANDARD, True),
        ("IN", hours(1145, 1750), Minimum(), False),
        ("ID", hours(900, 1700), STANDARD, True),
        ("KR", hours(700, 1430), Minimum(local=10**8 * SCALE), False),
        ("MY", hours(800, 1658), STANDARD, True),
        ("PK", hours(1130, 1800), STANDARD, True),
        ("PH", hours(800, 1630), STANDARD, True),
        ("SG", hours(800, 1706), Minimum(shares=50_000, local=150_000 * SCALE), True),
        ("TW", hours(730, 1600), Minimum(shares=500_000, local=15_000_000 * SCALE), False),
        ("TH", hours(1000, 1750), STANDARD, True),
    ],
)
def test_mkt_1_asia(code, block, minimum, partners):
    market = profile_market("asia", code)
    assert (market.books["block"], market.minimum, market.order_minimum) == (block, minimum, minimum)
    assert (market.partners, market.investor_ids) == (("any", False) if partners else ("none", True))
    assert (market.allocation, market.completion) == (
        ("time", "exchange_orders") if code == "IN" else ("split", "report")
    )
    assert market.timezone == "Asia/Hong_Kong"
    assert market.reporting.late_us == (60 * SECOND if code == "HK" else None)
    assert market.short_sales == ("covered" if code == "SG" else "never")
    assert market.volume_cap == (VolumeCap(10 * SCALE, 2, 6) if code == "SG" else None)
    assert date(2025, 1, 1) > market.calendar.holidays[0]
    assert not market.calendar.half_days or market.exchange_half_day_end_s


@pytest.mark.parametrize(
    ("code", "changed"),
    [
        ("HK", {"partners"}),
        ("IN", {"block_orders"}),
        ("KR", {"routed_orders", "minimum", "order_minimum"}),
        ("MY", {"partners", "worked_orders", "books"}),
        ("PH", {"partners", "books"}),
        ("SG", {"partners", "books"}),
        ("TW", {"routed_orders"}),
    ],
)
def test_mkt_2_asia_2016_differs_only_so(code, changed):
    now, then = profile_market("asia", code), profile_market("asia-2016", code)
    assert differences(now, then) == changed | {"inviting"}
    assert differences(now.inviting, then.inviting) == {"minimum", "from_orders"}
    assert then.inviting.minimum == Minimum(usd=2_500_000 * SCALE, adv_pct=50 * SCALE)


def test_mkt_2_has_no_pakistan(tmp_path):
    assert "has no market PK" in only_cause(tmp_path, markets={"PK": {"profile": "asia-2016"}})


def test_mkt_3_canada():
    now, then = profile_market("canada", "CA"), profile_market("canada-2014", "CA")
    assert (now.minimum, now.order_minimum) == (Minimum(5000, None, 100_000 * SCALE, 5 * SCALE), Minimum())
    assert (now.partners, now.short_sales, now.reporting.settlement_days) == ("immediate", "block", 1)
    assert now.inviting.minimum == Minimum(shares=25_000, adv_pct=15 * SCALE)
    assert differences(now, then) == {"minimum", "inviting"}
    assert (then.minimum, then.inviting) == (Minimum(shares=5000, adv_pct=5 * SCALE), None)


def test_mkt_4_lim_2_and_rpt_3_hong_kong():
    market = profile_market("asia", "HK")
    assert [market.books[book] for book in ("limit", "close", "vwap")] == [
        hours(930, 1600),
        hours(730, 1830),
        hours(730, 850),
    ]
    assert market.half_day_ends_s == {"block": at(1230), "limit": at(1200)}
    assert market.price_steps[0] == (0, SCALE // 1000) and market.price_steps[-1] == (5000 * SCALE, SCALE // 2)
    assert market.reporting.half_day_delays[-1] == ReportDelay(hours(1200, 2400), at(905), next_day=True)


def test_mkt_9_fridays_have_their_own_hours():
    week = profile_market("asia", "PK").exchange_hours
    assert (week[3], week[4]) == ((hours(932, 1530),), (hours(917, 1200), hours(1432, 1630)))


def test_every_field_of_a_market_has_a_key():
    fields = {field.name.removesuffix("_us").removesuffix("_s") for field in msgspec.structs.fields(Market)}
    assert fields - MARKET_KEYS.readers.keys() == {"code"}


def test_an_override_changes_only_its_own_figure(tmp_path):
    changes = {"conditionals": {"firm_up": 0.25}, "books": {"vwap": None}, "minimum": {"shares": 900}, "inviting": None}
    market = loaded(tmp_path, markets={"HK": changes}).setup.markets["HK"]
    assert (market.conditionals.firm_up_us, market.conditionals.rate_requests) == (250_000, 20)
    assert (list(market.books), market.inviting) == (["block", "limit", "close"], None)
    assert market.minimum == market.order_minimum == Minimum(shares=900)


def test_mkt_5_the_operator_overrides_dates(tmp_path):
    dates = {"holidays": ["2026-03-11"], "trading_days": ["2026-12-25", "2026-12-24"], "half_days": ["2026-03-14"]}
    calendar = loaded(tmp_path, markets={"HK": {"calendar": dates}}).setup.markets["HK"].calendar
    assert date(2026, 3, 11) in calendar.holidays and date(2026, 12, 25) not in calendar.holidays
    assert date(2026, 3, 14) in calendar.extra_days and date(2026, 3, 14) in calendar.half_days
    assert date(2026, 12, 24) not in calendar.half_days


MADE_UP = {
    "currency": "USD",
    "exchange": "XATL",
    "timezone": "Atlantic/Azores",
    "books": {"block": "06:00-11:00"},
    "exchange_hours": ["06:30-10:00"],
}


def test_a_made_up_market_in_place_or_in_a_profile_file(tmp_path):
    profile = {"extends": "standard", "defaults": {"adv_days": 10}, "markets": {"AT": MADE_UP}}
    (tmp_path / "atlantis.yaml").write_bytes(msgspec.json.encode(profile))
    inline = loaded(tmp_path, markets={"AT": {"profile": "standard", "adv_days": 10, **MADE_UP}}).setup.markets["AT"]
    assert inline == loaded(tmp_path, markets={"AT": {"profile": "atlantis.yaml"}}).setup.markets["AT"]
    assert (inline.books, inline.minimum, inline.adv_days) == ({"block": hours(600, 1100)}, STANDARD, 10)
    assert (inline.exchange_timezone, inline.calendar.holidays) == ("Atlantic/Azores", ())


def test_profiles_in_a_circle(tmp_path):
    (tmp_path / "own.yaml").write_text("extends: own.yaml")
    assert "circle" in only_cause(tmp_path, markets={"HK": {"profile": "own.yaml"}})


def test_algo_2_turns_are_a_second_apart_at_least(tmp_path):
    config = loaded(tmp_path, markets={"HK": {"slice_interval": "0.000001"}})
    assert config.setup.markets["HK"].slice_interval_us == SECOND
