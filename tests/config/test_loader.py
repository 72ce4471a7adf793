import re
import shutil
from pathlib import Path
from typing import get_args

import pytest

from tests.support.configs import faults_of, loaded, only_cause, write_config
from tests.support.paths import ROOT
from venue.config.access.logins import SESSION_KEYS
from venue.config.access.passwords import hash_password, matches
from venue.config.changes import describe, needs_restart
from venue.config.firms import FIRM_KEYS
from venue.config.guards import guarded_market
from venue.config.loader import ROOT_KEYS, ConfigError, load
from venue.config.markets import MARKET_KEYS, profile_market
from venue.config.model import Address, Password
from venue.core.model.setup import Hours, Limits
from venue.core.model.terms import Role
from venue.core.model.units import SCALE

HEAD = "comp_id: V\ndata_dir: d\nfix: {listen: '[::1]:0'}\nhttp: {listen: 'localhost:0'}\nsandbox: true\n"


def written(folder, text, encoding="utf-8"):
    (folder / "venue.yaml").write_text(text, encoding=encoding)
    return folder / "venue.yaml"


def alpha(**changes):
    return {"firms": {"alpha": changes}}


def session(**changes):
    return alpha(sessions={"ALPHA": changes})


def hong_kong(**changes):
    return {"markets": {"HK": changes}}


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_yaml_guesses_nothing(tmp_path, encoding):
    text = """\
fx: {NOK: 1234567890.12345678}
markets:
  NO: {profile: asia, currency: NOK, exchange: XOSL, books: {block: 08:00-17:00}, exchange_hours: 9:00-16:20,
       exchange_half_day_end: 13:00, adv_days: 010, restricted: [0005, ON]}
firms:
  no: &desk
    role: desk
    investor_ids: {NO: 0123}
  yes: {<<: *desk, sessions: {007: {fix: 4.2, password: 0x10}}}
"""
    config = load(written(tmp_path, HEAD + text, encoding))
    market = config.setup.markets["NO"]
    assert config.setup.fx == {"NOK": 1234567890_123456780} and config.fix.listen == Address("::1", 0)
    assert (market.books["block"], market.exchange_half_day_end_s) == (Hours(8 * 3600, 17 * 3600), 13 * 3600)
    assert (market.adv_days, market.restricted) == (10, ("0005", "ON"))
    assert config.setup.firms["yes"].investor_ids == {"NO": "0123"}
    assert (config.sessions["007"].version, config.sessions["007"].password.plain) == ("4.2", "0x10")


BOMB = "a0: &a0 [x]\n" + "".join(f"a{n + 1}: &a{n + 1} [{f'*a{n}, ' * 9}]\n" for n in range(30))


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (HEAD + "markets: {}\ncomp_id: W\n", 7, "given twice, first on line 1"),
        (BOMB, 7, "more than 500,000 values"),
        ("a: &a [*a]", 1, "no earlier anchor"),
        ("a: " + "[" * 50 + "]" * 50, 1, "nested"),
        ("a: !!python/object:os.system x", 1, "tags are not supported"),
        ("a:\n\tb: 1", 2, "not tabs"),
        ("a: 1\nb: \x01", 2, "control character"),
        ("a: 1\n---\nb: 2", 2, "second YAML document"),
        ("- a", 1, "must be a set of keys"),
    ],
    ids=range(9),
)
def test_bad_yaml_names_its_line(tmp_path, text, line, cause):
    (fault,) = faults_of(written(tmp_path, text))
    assert fault.line == line and cause in fault.cause


def test_every_fault_is_given_at_once(tmp_path):
    (tmp_path / "list.csv").write_text("symbol,market,lot\nA,HK,many\n")
    text = """\
instruments: [list.csv]
markets:
  HK: {profile: asia, brokers: [NOBODY]}
firms:
  alpha:
    role: desk
    qualifed: true
  broker: {role: broker}
"""
    faults = faults_of(written(tmp_path, HEAD + text))
    assert [(Path(f.file).name, f.line) for f in faults] == [*(("venue.yaml", n) for n in (8, 8, 12)), ("list.csv", 2)]
    assert faults[2].cause == "firms.alpha: unknown key 'qualifed'; did you mean 'qualified'?"


@pytest.mark.parametrize(
    ("changes", "cause"),
    [
        (alpha(assets_usd=99_999_999), "below the US$100,000,000"),
        (alpha(assets_usd=None), "`assets_usd` is required"),
        (alpha(assets_usd=199_999_999) | hong_kong(profile="asia-2016"), "below the US$200,000,000"),
        (alpha(role="membr"), "did you mean 'member'"),
        (alpha(role="partner", elections={"partners": True}), "a partner cannot make this election"),
        (alpha(elections={"manual_contras": False}), "a member cannot make this election"),
        (alpha(clients=["nobody"]), "there is no firm 'nobody'"),
        (alpha(clients=["broker"]), "does not trade"),
        (alpha(denied_markets=["HKG"]), "did you mean 'HK'"),
        (alpha(limits={"order_quantity": 1.5}), "not a whole number"),
        (alpha(limits={"day_value_usd": -1}), "must not be negative"),
        (alpha(least_tolerance=2, most_tolerance=1), "above `most_tolerance`"),
        (alpha(commission={"limit": {"bps": 1, "per_share": 1}}), "not both"),
        (alpha(investor_ids={"IN": "A\x01B"}), "printable ASCII"),
        (alpha(sessions={"A|B": {"fix": "4.2", "password": "x"}}), "not a CompID"),
        (alpha(sessions={"VENUE": {"fix": "4.2", "password": "x"}}), "venue's own"),
        ({"firms": {"b": {"role": "broker", "sessions": {"ALPHA": {"fix": "4.2", "password": "x"}}}}}, "already taken"),
        (session(trader="bob"), "no user of alpha 'bob'"),
        (session(fix="5.0"), "use 4.2 or 4.4"),
        (session(password=None), "needs `password_hash`"),
        (session(password=None, password_env="VENUE_TEST_UNSET"), "not set in the environment"),
        (session(connect="127.0.0.1:1"), "only brokers and feeds"),
        (session(conditional_tags={"tag": 20007}), "must differ"),
        ({"staff": {"ann": {"role": "operator", "password": "x"}}}, "already taken"),
        ({"staff": {"c": {"role": "coverage", "password": "x", "firms": ["alpah"]}}}, "did you mean 'alpha'"),
        (hong_kong(brokers=["ALPHA"]), "not of a broker"),
        (hong_kong(routing_broker="BROKR"), "did you mean 'BROKER'"),
        (hong_kong(profile="aisa"), "did you mean 'asia'"),
        (hong_kong(books={"block": "17:00-08:00"}), "must end after it starts"),
        (hong_kong(timezone="Asia/Atlantis"), "not a time zone"),
        (hong_kong(price_steps=None), "needs `price_steps`"),
        (hong_kong(price_steps={"1": "0.1"}), "from the price 0"),
        (hong_kong(calendar={"holidays": ["2026-03-11"], "half_days": ["2026-03-11"]}), "more than one"),
        ({"fx": {"HKD": None}}, "needs a rate for HKD"),
        ({"fx": {"HKD": 0}}, "above zero"),
        ({"sandbox": {"clock": "2026-03-10T02:00:00"}}, "no time zone"),
        ({"fix": {"listen": "9878"}}, "not host:port"),
        ({"fix": {"listen": "h:1"}, "http": {"listen": "h:1"}}, "same address"),
        ({"fix": {"tls": {"cert": "venue.yaml", "key": "venue.yaml"}}}, "not a PEM certificate"),
        ({"instruments": ["missing.csv"]}, "cannot be read"),
        ({"data_dir": "venue.yaml"}, "not a folder"),
    ],
)
def test_one_mistake_is_one_fault(tmp_path, changes, cause):
    assert cause in only_cause(tmp_path, **changes)


@pytest.mark.parametrize("wrong", [None, "", "\x00", [[]], {"?": {}}])
def test_no_value_in_any_place_is_a_crash(tmp_path, wrong):
    places = [(key,) for key in ROOT_KEYS.readers]
    places += [("markets", "HK", key) for key in MARKET_KEYS.readers] + [("markets", "HK"), ("firms", "alpha")]
    places += [("firms", "alpha", key) for key in FIRM_KEYS.readers]
    places += [("firms", "alpha", "sessions", "ALPHA", key) for key in SESSION_KEYS.readers]
    refused = 0
    for place in places:
        changes = wrong
        for key in reversed(place):
            changes = {key: changes}
        try:
            loaded(tmp_path, **changes)
        except ConfigError:
            refused += 1
    assert refused > (10 if wrong is None else len(places) - 5)


def test_ord_2_and_plain_passwords_outside_a_sandbox(tmp_path):
    causes = [fault.cause for fault in faults_of(write_config(tmp_path, sandbox=None, **session(password="hunter2")))]
    assert sum("only in a sandbox" in cause for cause in causes) == 3
    assert sum("day_value_usd" in cause for cause in causes) == 1
    assert "hunter2" not in str(causes) + only_cause(tmp_path, **session(password=None, password_hash="hunter2"))


@pytest.mark.parametrize(
    "login",
    [
        "{role: operator, password Sekret3}",
        "{role: operator, password:Sekret3}",
        "{role: operator, password=Sekret3.x}",
        "{role: operator, pasword Sekret3.x}",
        "{role: operator, password Sekret3: x}",
        "{role: operator, password Sekret3, password Sekret3}",
        "{role: operator, password: my,Sekret3}",
        "{role: operator password Sekret3}",
        "{role: operator}\n  password Sekret3: {}",
        "\n    role: operator\n      password Sekret3",
        "\n    role: operator\n    password Sekret3\n",
        "\n    password Sekret3",
    ],
)
def test_a_mistyped_password_is_not_shown(tmp_path, login):
    faults = faults_of(written(tmp_path, f"{HEAD}staff:\n  olga: {login}\n"))
    assert any(fault.line >= 7 for fault in faults) and "Sekret3" not in str(faults)


def test_limits_may_be_unlimited_and_numbers_are_exact(tmp_path):
    limits = {"day_value_usd": "unlimited", "order_value_usd": "5e7", "price_through_pct": 0.00001}
    firm = loaded(tmp_path, **alpha(limits=limits, assets_usd="100_000_000")).setup.firms["alpha"]
    assert firm.limits == Limits(order_value_usd=50_000_000 * SCALE, price_through_pct=10_000)


def test_what_cannot_trade_is_a_warning(tmp_path):
    (tmp_path / "list.csv").write_text("symbol,market,lot,currency\nA,HK,1,RMB\nB,IN,1,\n")
    config = loaded(tmp_path, instruments=["list.csv"], **hong_kong(restricted=["C"]))
    assert list(config.instruments) == ["A"]
    assert [word in warning for word, warning in zip(["has C", "market IN", "CNY"], config.warnings, strict=True)] == [
        True
    ] * 3


def test_the_sample_firms_make_a_live_venue(tmp_path, monkeypatch):
    for file in shutil.copytree(ROOT / "sessions", tmp_path / "sessions").iterdir():
        for variable in re.findall(r"\w+_PASSWORD", file.read_text()):
            monkeypatch.setenv(variable, variable.lower())
    markets = hong_kong(routing_broker="ROUTER", **guarded_market(profile_market("asia", "HK")))
    guards = {"metrics": {"listen": "127.0.0.1:9100"}, "http": {"idle_timeout": 1800}, "second_factor": "required"}
    config = loaded(tmp_path, sandbox=None, firms="sessions", **guards, **markets)
    assert {firm.role for firm in config.setup.firms.values()} == set(get_args(Role))
    assert matches(config.sessions["FEED"].password, "feed_password")
    assert [warning.split(": ")[1:] for warning in config.warnings] == [
        ["has no operator, so nobody can halt trading or suspend a firm"],
        *([name, "has no `tls`, so passwords and orders travel unencrypted"] for name in ("fix", "http")),
    ]
    assert config.sessions["PARTNER"].conditional_tags.tag == 8002


def test_the_manual_names_every_key():
    manual = (ROOT / "docs/setting-up/configuration.md").read_text() + (ROOT / "docs/setting-up/markets.md").read_text()
    keys = [key for keys in (ROOT_KEYS, FIRM_KEYS, SESSION_KEYS, MARKET_KEYS) for key in keys.readers]
    assert [key for key in keys if f"`{key}`" not in manual] == []


def test_passwords():
    for password in (Password(hashed=hash_password("pässword")), Password(plain="pässword")):
        assert [matches(password, text) for text in ("pässword", "password", "", "\udcff")] == [
            True,
            False,
            False,
            False,
        ]
    assert not matches(Password(), "") and not matches(Password(hashed="nonsense"), "nonsense")


def test_changes_are_told_in_words_without_secrets(tmp_path):
    (tmp_path / "list.csv").write_text("symbol,market,lot\nA,HK,1\n")
    old = loaded(tmp_path)
    firm = {
        "limits": {"day_value_usd": 5},
        "restricted": ["A"],
        "users": {"ann": {"password": "new"}, "bob": {"password": "b"}},
    }
    market = {"books": {"block": "08:00-16:00"}, "max_quote_age": 1.5}
    new = loaded(tmp_path, fx={"HKD": 7.75}, instruments=["list.csv"], **alpha(**firm), **hong_kong(**market))
    assert describe(old, new) == [
        "fx.HKD changed from 7.8 to 7.75",
        "market HK: books.block changed from 08:00-17:00 to 08:00-16:00",
        "market HK: max_quote_age changed from none to 1.5 s",
        "firm alpha: limits.day_value_usd changed from none to 5",
        "firm alpha: restricted gains A",
        "firm alpha: users gains bob",
        "user ann: password changed",
        "user bob added",
        "instruments listed: A",
    ]
    assert needs_restart(old, new) == describe(old, loaded(tmp_path)) == []
    assert needs_restart(old, loaded(tmp_path, fix={"listen": "127.0.0.1:1"})) == [
        "fix.listen.port changed from 0 to 1"
    ]


@pytest.mark.parametrize(("known_until", "warnings"), [("2026-04-08", 1), ("2026-04-09", 0)])
def test_mkt_5_a_calendar_that_is_running_out_is_a_warning(tmp_path, known_until, warnings):
    assert len(loaded(tmp_path, **hong_kong(calendar={"known_until": known_until})).warnings) == warnings


def test_only_a_sandbox_may_name_brokers_before_it_has_any(tmp_path):
    firms = {"broker": {"role": "feed", "sessions": None}}
    config = loaded(tmp_path, firms=firms)
    assert config.setup.markets["HK"].brokers == () and "no broker's session" in config.warnings[0]
    assert "no session 'BROKER'" in str(faults_of(write_config(tmp_path, sandbox=None, firms=firms)))
