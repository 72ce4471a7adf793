"""Clients validate against the dictionaries that they were given, so a session with no new key is sent nothing new."""

from xml.etree import ElementTree

import pytest
import quickfix

from tests.fix.rig import ASK, BID, settings
from tests.support.core import STOCK
from tests.support.fix_client import utc_now
from tests.support.paths import ROOT
from tests.support.process import merged
from tests.support.translators import TENCENT
from venue.core.model.commands import Halt, Resume, ReviseTrade
from venue.fix.wire.dictionary import dictionary_path

both_versions = pytest.mark.parametrize("version", ["4.2", "4.4"])
LISTED = f"symbol,market,lot,adv,prev_close,isin\n{STOCK},HK,100,20000000,390,{TENCENT}\n"


def old_path(version):
    return ROOT / "tests/fixtures/fix_specs/0.2.0" / dictionary_path(version).name


def do_everything(rig, alpha, beta):
    route = {50: "ann", 115: "FUND", 116: "PM", 142: "HK", 144: "NY"}
    named = {55: "700", 48: STOCK, 22: 5, 207: "XHKG", 18: 1, 64: "20260312"}
    accounts = [(78, 2), (79, "A"), (80, 20_000), (79, "B"), (80, 10_000)]
    alpha.send("D", [*alpha.order_fields("buy", 30_000, ASK, tags=named | {11: "a"}).items(), *accounts], route)
    alpha.order("buy", 10_000, tags={11: "a"})
    alpha.order("buy", 10_000, tags={59: 7})
    alpha.sync()
    beta.order("sell", 10_000, tags={100: "CLOSE"})
    beta.order("sell", 10_000)
    trade = beta.sync()[-1][20007]
    rig.submit(ReviseTrade("olga", trade, "correct", "a slip", "error", quantity=5_000))
    alpha.send("G", alpha.order_fields("buy", 30_000, BID, tags={11: "b", 41: "a"}), route)
    alpha.send("H", {11: "b", 54: 1}, route)
    alpha.send("F", {11: "c", 41: "none"}, route)
    alpha.send("6", {23: "i", 28: "N", 55: "NOPE", 54: 1, 27: 100}, route)
    alpha.cancel(alpha.order("buy", 10_000, BID, tags={20005: "A"}))
    alpha.order("buy", 10_000, tags={23012: "C"})
    alpha.send("AF", {584: "all", 585: 7}, route)
    alpha.send("q", {11: "sweep", 530: 1, 48: TENCENT, 22: 4, 54: 2, 60: utc_now()}, route)
    alpha.sync()
    beta.order("sell", 10_000)
    beta.sync()
    for command in (Halt("olga", STOCK), Resume("olga", STOCK), Halt("olga"), Resume("olga")):
        rig.submit(command)
    rig.advance(9 * 3600)


@both_versions
def test_a_client_that_validates_against_the_dictionaries_of_0_2_0_still_trades(rig, version):
    changes = merged(settings("alpha", fix=version), settings("broker", fix=version))
    changes["firms"]["alpha"]["sessions"] |= {
        "COPY": {"fix": version, "password": "secret", "drop_copy": True},
        "NEW": {
            "fix": version,
            "password": "secret",
            "reports": "full",
        },  # whose firm's other sessions stay as they were
    }
    rig.start(changes, LISTED).open_market()
    alpha, copy, broker, beta, _ = map(rig.log_on, ("ALPHA", "COPY", "BROKER", "BETA", "ROUTER"))
    do_everything(rig, alpha, beta)
    old = quickfix.DataDictionary(str(old_path(version)))
    for client in (alpha, copy, broker):
        client.sync()
        assert any(20007 in message for message in client.wire)
        for message in client.wire:
            old.validate(quickfix.Message(message.text, old, True))
    assert {message.kind for message in alpha.received} >= set("89jfh")
    assert not {message[39] for message in alpha.received if 39 in message} & set("36E")


@both_versions
def test_the_dictionaries_list_each_message_type_and_keep_all_that_they_had(version):
    new, old = (ElementTree.parse(path).getroot() for path in (dictionary_path(version), old_path(version)))
    kinds = [message.get("msgtype") for message in new.iterfind("messages/message")]
    assert sorted(value.get("enum") for value in new.iterfind("fields/field[@name='MsgType']/value")) == sorted(kinds)
    for before in old.iterfind("messages/message"):
        after = new.find(f"messages/message[@msgtype='{before.get('msgtype')}']")
        had, has = (
            {(node.get("name"), node.get("required")) for node in each.iterfind(".//*")} for each in (before, after)
        )
        assert had <= has and all(required == "N" for _, required in has - had)
