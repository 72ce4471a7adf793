import io
import json
import re
import socket

import pytest

from tests.fix.certificates import certificate
from tests.support.conduct import latest_alert, probe
from tests.support.fix_client import FixClient
from tests.support.process import PASSWORD, VenueProcess
from tests.support.staffed import staffed_venue
from venue.cli import main
from venue.ctl.calls import CALLS
from venue.web.table import all_routes


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(scope="module")
def v(tmp_path_factory):
    with staffed_venue(tmp_path_factory.mktemp("venue")) as venue:
        venue.traded = venue.trade()
        yield venue


@pytest.fixture
def ctl(v, capsys, monkeypatch):
    for name, value in {"VENUE_URL": v.url, "VENUE_USER": "olga", "VENUE_PASSWORD": PASSWORD}.items():
        monkeypatch.setenv(name, value)

    def run(*words):
        status = main(["ctl", *map(str, words)])
        out, err = capsys.readouterr()
        return status, out if status == 0 else err

    return run


@pytest.fixture
def deaf_url():
    """A port of the test's own on which nothing listens."""
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        yield f"http://127.0.0.1:{unused.getsockname()[1]}"


def test_there_is_a_command_for_every_staff_call():
    def shape(call):
        return call.method, re.sub("{[^}]*}", "*", call.path)

    wanted = re.compile("/ops/(?!exports|allocations/file|stock-names)")
    staff = {shape(route) for route in all_routes(True) if wanted.match(route.path)}
    assert staff <= set(map(shape, CALLS.values())) <= set(map(shape, all_routes(True)))


def test_every_look_prints(ctl, v):
    v.advance(11)
    needs = {"history": [v.traded], "activity": ["alpha"], "check-price": ["0700.HK", "close", "400"]}
    needs |= {"messages": ["FEED"], "scorecard": ["alpha"], "alert": [v.olga.get("/ops/alerts")[0]["id"]]}
    needs |= {"check-correction": [v.traded, "--price", "401"]}
    printed = {name: ctl(name, *needs.get(name, [])) for name, call in CALLS.items() if call.method == "GET"}
    assert {name: text for name, (status, text) in printed.items() if status or not text.strip()} == {}
    assert printed["trades"][1].splitlines()[1].split()[3:9] == ["0700.HK", "block", "10,000", "400", "alpha", "beta"]
    assert "AUTO-5" in printed["history"][1] and "BROKER DOWN" in printed["markets"][1]


def test_a_password_is_reset_and_changed_and_a_key_made_and_withdrawn(ctl, monkeypatch):
    monkeypatch.setenv("VENUE_PASSWORD", ctl("reset-password", "cody")[1].split()[-1])
    monkeypatch.setenv("VENUE_USER", "cody")
    assert "change your password first" in ctl("markets")[1]
    monkeypatch.setattr("sys.stdin", io.StringIO("short\na longer password\n"))
    assert "at least 12 characters" in ctl("password")[1]
    assert ctl("password") == (0, "Changed.\n")
    monkeypatch.setenv("VENUE_PASSWORD", "a longer password")
    key = json.loads(ctl("make-key", "watch", "read", "--network", "127.0.0.1", "--json")[1])
    assert key["id"] in ctl("keys")[1] and "127.0.0.1/32" in ctl("keys")[1]
    assert ctl("withdraw-key", key["id"])[0] == 0 and ctl("keys")[1] == "None.\n"


def test_why_sessions_failed_and_what_they_sent(ctl, v):
    FixClient("NOBODY").try_log_on(v.process.fix_port)
    alpha = v.fix("ALPHA")
    alpha.send("3", {45: 2, 58: "no\x1b[2J thanks"})
    alpha.sync()
    for words in (["sessions"], ["incidents"]):
        printed = ctl(*words)[1]
        assert "SenderCompID(49) 'NOBODY'" in printed and '"no\\x1b[2J thanks"' in printed
    assert "NOBODY" not in ctl("incidents", "ALPHA")[1]
    lines = [line.split() for line in ctl("messages", "ALPHA")[1].splitlines()]
    assert lines[0][1:] == ["in", "1", "Logon"] and ["554", "Password", "(hidden)"] in lines
    assert ["54", "Side", "1", "(buy)"] in lines and ["58", "Text", "no\\x1b[2J", "thanks"] in lines


def test_ord_9_allocations_are_saved_as_a_file(ctl, tmp_path):
    assert ctl("export", "allocations", tmp_path / "a.csv", "--state", "export")[0] == 0
    assert "account" in (tmp_path / "a.csv").read_text().lower()
    assert ctl("allocation-taken", "nothing")[0] == 1


def test_acts_and_their_exit_codes(ctl, v, deaf_url):
    assert ctl("halt", "--venue") == (0, "Halted.\n")
    assert json.loads(ctl("--json", "halts")[1])[0]["by"] == "olga"
    assert ctl("resume", "--venue")[0] == 0 and ctl("halts") == (0, "None.\n")
    assert ctl("suspend", "no/body") == (1, "venue ctl: not_found: there is no such call\n")
    assert ctl("trades", "--from", "soon")[0] == 2
    assert ctl("halts", "--url", deaf_url)[0] == 3
    assert ctl("halt", "--venue", "--user", "cora") == (4, "venue ctl: not_permitted: your role may not do this\n")
    assert ctl("correct-trade", v.traded, "--quantity", "6,000", "--reason", "typo", "--ground", "error")[0] == 0
    assert v.olga.get("/ops/trades")[0]["quantity"] == 6_000


def test_the_desk_places_amends_and_cancels(ctl):
    def desk(*words):
        return json.loads(ctl("--user", "dan", "--json", *words)[1])

    order = desk("desk-order", "deskco", "buy", "10,000", "0700.HK", "--limit", "399.5")["id"]
    amended = desk("desk-amend", order, "--quantity", 8_000)
    assert (amended["quantity"], amended["limit"], desk("desk-cancel", order)["state"]) == (8_000, "399.5", "cancelled")


def test_a_terminal_is_asked_before_a_dangerous_act(ctl, v, monkeypatch):
    monkeypatch.setattr("sys.stdin", Terminal("\ny\n"))
    assert ctl("halt", "--market", "IN") == (1, "Halt IN? [y/N] venue ctl: nothing was done\n")
    assert v.olga.get("/ops/halts") == []
    assert ctl("halt", "--market", "IN")[0] == 0 and len(v.olga.get("/ops/halts")) == 1
    v.olga.post("/ops/resume", market="IN")


def test_mkt_7_mkt_15_it_says_why_quotes_are_not_sound_and_how_each_feed_stands(ctl, v):
    v.fix("FEED").quote("401", "399")
    assert ctl("markets")[1].splitlines()[1].endswith("1 crossed, 1 not quoted")
    _, crossed = ctl("stocks", "--doubt", "crossed")[1].splitlines()
    assert crossed.startswith("0700.HK") and crossed.endswith("The bid is above the ask.")
    v.quote()
    titles, feed = (line.split() for line in ctl("feeds")[1].splitlines())
    assert (titles[:4], feed[:2]) == (["SESSION", "CONNECTED", "PACE", "BEHIND"], ["FEED", "yes"])


def test_mkt_9_a_suspension_is_lifted(ctl, v):
    v.fix("FEED").send("f", {55: "0005.HK", 326: 2})
    v.fix("FEED").sync()
    assert ctl("lift-suspension", "0005.HK", "--reason", "it trades again") == (0, "Lifted.\n")
    assert v.olga.get("/ops/acts?limit=1")[0]["text"] == "Lifted the suspension of 0005.HK: it trades again"
    assert ctl("lift-suspension", "0005.HK", "--reason", "again")[0] == 1


def close_of(v, symbol):
    return v.olga.get(f"/ops/stocks?search={symbol}")[0]["close"]


def test_fwd_4_a_terminal_is_warned_and_asked_once_and_can_put_a_close_right(ctl, v, monkeypatch):
    monkeypatch.setattr("sys.stdin", Terminal("n\ny\n\ny\n"))
    status, said = ctl("price", "0700.HK", "close", "40.2")
    assert (status, close_of(v, "0700.HK")) == (1, None)
    assert re.fullmatch(r".*is early.*\n.*more than 2%.*\nGive the price .*\[y/N\] .*nothing was done\n", said)
    assert (ctl("price", "0700.HK", "close", "40.2")[0], close_of(v, "0700.HK")) == (0, "40.2")
    assert "replaces 40.2" in ctl("price", "0700.HK", "close", "402")[1]
    assert (ctl("price", "0700.HK", "close", "402")[0], close_of(v, "0700.HK")) == (0, "402")
    assert (ctl("price", "0700.HK", "close", "403", "--yes")[0], close_of(v, "0700.HK")) == (0, "403")


def test_fwd_4_a_script_is_warned_on_stderr_and_goes_on(ctl, v, capsys):
    assert main(["ctl", "--json", "price", "0005.HK", "close", "7"]) == 0
    out, err = capsys.readouterr()
    assert (out, err.count("venue ctl: warning: 7 as the close of 0005.HK is")) == ("{}\n", 2)
    assert close_of(v, "0005.HK") == "7"
    assert ctl("price", "0005.HK", "close", "0")[0] == 1
    assert v.olga.get("/ops/acts?limit=1")[0]["refused"] == "bad_price"


def test_a_clients_text_cannot_steer_the_terminal(ctl, v):
    v.order("BETA", "buy", 100, symbol="\x1b[2J")
    assert "\\x1b[2J" in ctl("orders", "--limit", 1)[1]


def test_every_list_takes_a_limit_of_0_for_all(ctl, monkeypatch, capsys):
    for name, call in CALLS.items():
        if call.method == "GET" and any(argument.flag == "--limit" for argument in call.arguments):
            words = [name, *["ALPHA"] * (name == "messages"), "--json"]
            assert ctl(*words, "--limit", 0)[0] == 0, name
    assert len(json.loads(ctl("messages", "ALPHA", "--limit", 0, "--json")[1])) > 2
    for module in ("ctl.calls", "subcommands.ctl"):
        monkeypatch.setattr(f"venue.{module}.MOST_ROWS", 2)
    assert main(["ctl", "messages", "ALPHA", "--limit", "0"]) == 0
    assert "there may be more than these 2" in capsys.readouterr().err


def test_all_pages_are_followed_and_no_proxy_is_used(ctl, monkeypatch, deaf_url):
    monkeypatch.setattr("venue.subcommands.ctl.PAGE_ROWS", 1)
    monkeypatch.setenv("http_proxy", deaf_url)
    monkeypatch.setenv("no_proxy", "")
    assert len(json.loads(ctl("stocks", "--limit", 0, "--json")[1])) == 3
    assert len(json.loads(ctl("stocks", "--limit", 2, "--json")[1])) == 2


def test_a_refused_reload_lists_every_fault(ctl, v):
    v.rewrite({"firms": {"gamma": {"qualifed": True}}, "fx": {"HKD": "x"}})
    status, said = ctl("reload")
    assert (status, len(said.splitlines()), "qualifed" in said) == (1, 2, True)


def test_an_export_is_saved_privately_and_replaces_nothing_unasked(ctl, v, tmp_path):
    path = tmp_path / "trades.csv"
    assert ctl("export", "trades", path, "--from", "2026-03-10")[0] == 0
    assert (path.read_text().count(v.traded), path.stat().st_mode & 0o777) == (2, 0o600)
    assert ctl("export", "trades", path)[0] == 2
    assert ctl("export", "activity", tmp_path / "x.xlsx", "--firm", "nobody")[0] == 1
    assert list(tmp_path.iterdir()) == [path]


def test_a_password_goes_neither_in_a_url_nor_in_the_clear_to_another_machine(ctl, v, monkeypatch):
    status, said = ctl("halts", "--url", v.url.replace("//", "//olga:hunter2@"))
    assert (status, "hunter2" in said) == (2, False)
    monkeypatch.setattr("venue.ctl.client.Address.is_local", False)
    assert ctl("halts")[0] == 2 and ctl("halts", "--allow-http")[0] == 0
    monkeypatch.delenv("VENUE_PASSWORD")
    assert ctl("halts", "--allow-http")[0] == 2


def test_tls_and_an_address_from_the_configuration(ctl, tmp_path):
    cert, key = certificate(tmp_path, "venue")
    with VenueProcess(tmp_path, {"http": {"tls": {"cert": cert, "key": key}}}) as venue:
        assert "pick its port" in ctl("halts", "--config", venue.start().path)[1]
        (config := tmp_path / "ctl.yaml").write_text(
            f"http: {{listen: 'localhost:{venue.http_port}', tls: {{cert: c}}}}"
        )
        status, said = ctl("halts", "--config", config)
        assert (status, "not trusted" in said) == (3, True)
        assert ctl("halts", "--config", config, "--ca", cert) == (0, "None.\n")


def test_mkt_5_calendar_prints_each_markets_coming_days(ctl):
    status, text = ctl("calendar", "--market", "hk", "--from", "2026-12-21", "--days", 5)
    assert status == 0 and text.startswith("HK: 2026-12-21 to 2026-12-25. T+2.")
    assert re.search(r"2026-12-24 +half_day +2026-12-29 .*the block book ends at 04:30Z.*nothing settles", text)
    assert "Its holidays are known until 2027-12-31.\n  Nothing out of" in ctl("calendar", "--days", 1)[1]
    assert ctl("calendar", "--market", "XX") == (1, "venue ctl: not_found: there is no such market\n")


def test_algo_4_the_desk_gives_a_share_of_the_volume(ctl):
    terms = ("deskco", "buy", 50_000, "0700.HK", "--routing", "worked", "--participation-pct", "7.5")
    order = json.loads(ctl("--user", "dan", "--json", "desk-order", *terms)[1])
    assert (order["routing"], order["participation_pct"]) == ("worked", "7.5")
    assert ctl("--user", "dan", "desk-cancel", order["id"])[0] == 0


def test_fwd_4_price_with_previous_day_corrects_the_trades_that_wait_overnight(ctl, tmp_path):
    with staffed_venue(tmp_path) as own:
        for session, side in (("ALPHA", "buy"), ("BETA", "sell")):
            own.order(session, side, 500, tags={100: "CLOSE"})
        own.move_to("2026-03-10T16:10:00+08:00")
        assert ctl("--url", own.url, "price", "0700.HK", "close", "420")[0] == 0
        own.move_to("2026-03-11T00:30:00+08:00")
        assert ctl("--url", own.url, "price", "0700.HK", "close", "402", "--previous-day") == (0, "Done.\n")
        assert own.olga.get("/ops/trades?from=2026-03-10")[0]["price"] == "402"
        assert [own.olga.get("/ops/stocks?search=0700")[0][name] for name in ("prev_close", "close")] == ["402", None]


def test_sur_2_compliance_works_an_alert_and_reads_a_scorecard(tmp_path, ctl):
    with staffed_venue(tmp_path) as v:
        v.trade()
        v.order("BETA", "sell", 20_000)
        probe(v)
        alert, cora = latest_alert(v, "probing")["id"], ("--url", v.url, "--user", "cora")
        assert alert in ctl("alerts", "--conduct", "--state", "open", "--subject", "gamma", *cora)[1]
        assert ctl("take-alert", alert, *cora) == (0, "Taken up.\n")
        assert "withheld while anything in it is live" in ctl("alert", alert, *cora)[1]
        v.move_to("2026-03-11T02:00:00Z")
        assert ctl("close-alert", alert, "--finding", "Warned\x1b[2J", *cora) == (0, "Closed.\n")
        printed = ctl("alert", alert, *cora)[1]
        assert "Warned\\x1b[2J" in printed and "resting block orders.  [quote 399 / 401, see " in printed
        assert re.search("gamma .* 1 probing", ctl("scorecards", *cora)[1])
        assert re.search("2026-03-10 .* 0.00 bps at 600 s", ctl("scorecard", "alpha", *cora)[1])
