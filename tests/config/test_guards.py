"""One table of guards serves the starter, `venue check` and the manual."""

import pytest

from tests.support.configs import loaded, only_cause
from tests.support.paths import ROOT
from venue.cli import main
from venue.config.access.passwords import hash_password
from venue.config.guards import GUARDS, guarded_market
from venue.config.loader import load
from venue.config.markets import profile_market
from venue.core.model.units import SCALE, SECOND
from venue.sandbox.sample import write_sample

MANUAL = ROOT / "docs/setting-up/configuration.md"


def live(folder, **changes):
    login = {"password": None, "password_hash": hash_password("pw")}
    member = {"limits": {"day_value_usd": "unlimited"}, "sessions": {"ALPHA": login}, "users": {"ann": login}}
    firms = {"alpha": member, "broker": {"sessions": {"BROKER": login}}}
    return loaded(folder, sandbox=None, firms=firms, **changes)


def guards_warned_of(config):
    return [guard.key for guard in GUARDS for warning in config.warnings if f"`{guard.key}`" in str(warning)]


def test_a_guard_is_off_unless_it_is_configured_and_only_a_live_venue_is_warned(tmp_path):
    config = live(tmp_path)
    market = config.setup.markets["HK"]
    assert (market.max_quote_age_us, market.feed_silence_us, market.silence_alert_us) == (None, None, 60 * SECOND)
    assert guards_warned_of(config) == [guard.key for guard in GUARDS]
    assert (market.allocation, market.conditionals.auto_bar, config.metrics) == ("split", False, None)
    guarded = {"markets": {"HK": guarded_market(market)}, "metrics": {"listen": "127.0.0.1:9100"}}
    guarded |= {"http": {"idle_timeout": 1800}, "second_factor": "required"}
    assert guards_warned_of(live(tmp_path, **guarded)) == guards_warned_of(loaded(tmp_path)) == []


def test_auto_6_a_market_that_goes_by_time_is_never_told_to_split_by_firm(tmp_path):
    assert "allocation" not in guarded_market(profile_market("asia", "IN"))
    config = live(tmp_path, markets={"IN": {"profile": "asia"}}, fx={"INR": 85})
    assert [warning for warning in config.warnings if "`allocation` is off in HK, so" in warning]


def test_dark_4_metrics_need_an_address_of_their_own(tmp_path):
    shared = {"listen": "127.0.0.1:8080"}
    assert "is the same address as `http.listen`" in only_cause(tmp_path, http=shared, metrics=shared)
    assert "listen" in only_cause(tmp_path, metrics={})


def test_the_demo_turns_every_guard_on(tmp_path):
    config = load(write_sample(tmp_path, 0, 0))
    markets = config.setup.markets
    assert not [guard.key for guard in GUARDS if guard.is_off and any(map(guard.is_off, markets.values()))]
    assert config.metrics and config.http.idle_timeout_s and markets["IN"].allocation == "time"


def test_the_starter_turns_every_guard_on(tmp_path):
    assert main(["init", str(tmp_path)]) == 0
    config = load(tmp_path / "venue.yaml")
    market = config.setup.markets["HK"]
    assert config.metrics and (market.allocation, market.conditionals.auto_bar) == ("split_by_firm", True)
    assert (market.max_quote_age_us, market.feed_silence_us) == (60 * SECOND, 60 * SECOND)
    assert config.http.idle_timeout_s == 1800
    assert (market.max_spread_pct, market.max_jump_pct) == (3 * SCALE, 3 * SCALE)


@pytest.mark.parametrize("guard", GUARDS, ids=lambda guard: guard.key)
def test_the_manual_has_each_guard_as_the_table_does(guard):
    without_it = guard.without_it[0].upper() + guard.without_it[1:]
    assert f"| `{guard.key}` | {guard.rule} | {guard.suggested} | {without_it} |" in MANUAL.read_text()
