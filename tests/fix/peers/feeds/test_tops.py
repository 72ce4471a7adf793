"""Skimming a feed gives what reading every message in full does."""

import random

import pytest

from tests.support.fix_client import SOH, framed
from tests.support.translators import TENCENT, Translated
from venue.fix.peers.values import Unreadable
from venue.fix.wire.dictionary import checked_tags
from venue.fix.wire.inbound import Routine, parse_leniently

NAMES = ["55=0700.HK", "55=0005.HK", "55=80700.HK", f"48={TENCENT} 22=4", "55=0700.HK 207=XHKG", "55=NONE.HK"]
ODD_NAMES = ["55=0700.HK 207=XNYS", f"55=0005.HK 48={TENCENT} 22=4", "48=1", "55=0700.HK 167=WAR", "55=a 55=b", ""]
MARKS = [
    "273=01:59:59.123",
    "272=20260310 273=01:59:58",
    "272=20260310",
    "276=A",
    "290=1",
    "346=3 1023=1",
    "83=7 9001=x",
]
ODD_MARKS = [
    *("272=20260309", "272=00000000 273=00:00:00", "273=25:00:00", "272=20261399", "276=I", "276=A 276=A", "537=0"),
    *("126=20260310-02:00:05", "387=900", "326=2", "326=3", "277=C", "275=XNYS", "280=a", "58=", "55=0005.HK", "43=Y"),
]
DEEP_MARKS = ["290=2", "290=0", "276=G"]


def random_message(chance, marks):
    def mostly(usual, odd, rate=0.03):
        return chance.choice(odd if chance.random() < rate else usual)

    kind, name, entries = chance.choice("WXXX"), mostly(NAMES, ODD_NAMES), []
    for entry_type in mostly(
        ["01", "01", "0", "1", "10", "012B", "2", "0101"][: 7 + (kind == "X")], ["J", "457", "Z0"]
    ):
        name = mostly([name], NAMES, 0.15 if kind == "X" else 0)
        entry = [
            mostly(["279=0", "279=1"], ["279=2", "279=9"]) if kind == "X" else "",
            f"269={entry_type}",
            mostly([""], [f"278={entry_type}", "278=a"], 0.2),
            mostly([name], [""], 0.3 if entries else 0.03) if kind == "X" else "",
            mostly([f"270={400 + chance.randrange(8) / 4}"], ["", "270=0", "270=1.2.3", "270=-1"]),
            mostly([""], ["15=HKD", "15=HKD", "15=CNY"], 0.1),
            mostly(["271=100", ""], ["271=0", "271=x", "271=1.5"]),
            mostly([""], [mostly(MARKS, marks, 0.15)], 0.3),
        ]
        entries.append(" ".join(entry))
    count = mostly([len(entries)], [len(entries) + 1, len(entries) - 1], 0.01)
    return kind, f"{name if kind == 'W' else mostly([''], [name])} 268={count} {' '.join(entries)}"


def wire_text(seq, kind, body, header="49=FEED 56=VENUE 34={} 52=20260310-02:00:00"):
    fields = f"35={kind} {header.format(seq)} {body}".split()
    return framed("4.4", "".join(field + SOH for field in fields)).decode("latin-1")


def read_in_full(feed, text):
    message = parse_leniently(text, checked_tags("4.4"))
    try:
        return list(feed.read(message))
    except Unreadable as fault:
        return list(feed.spoiled(message, fault.text))


def state_of(feed):
    reader = feed._reader
    books = {
        symbol: [(side.is_whole, repr(side.levels)) for side in book.sides.values()]
        for symbol, book in reader._books.items()
    }
    return books, reader.wanted, reader._asked, feed.complaints.count


@pytest.mark.parametrize("depth", [None, "top"])
@pytest.mark.parametrize("seed", range(4))
def test_mkt_7_a_skimmed_message_gives_the_same_news_and_books(seed, depth):
    chance, venue, skimmed = random.Random(seed), Translated(depth=depth), 0
    skimming, thorough = venue._peer("FEED"), venue._peer("FEED")
    for seq in range(2, 2500):
        if seq % 1000 == 0:
            venue.advance(24 * 3600 if seed % 2 else 1)
        text = wire_text(seq, *random_message(chance, ODD_MARKS + (DEEP_MARKS if seq > 2200 else [])))
        count, said = skimming.skim([text], Routine(seq, "0", "9"))
        commands = [command for command, _ in said] if count else read_in_full(skimming, text)
        assert (commands, state_of(skimming)) == (read_in_full(thorough, text), state_of(thorough)), text
        skimmed += count
    assert skimmed > 500


QUOTE = "55=0700.HK 268=2 269=0 270=400 269=1 270=401"


@pytest.fixture
def venue():
    venue = Translated()
    venue.feed("W", QUOTE)
    return venue


def skims(venue, *texts):
    return venue.peers["FEED"].skim(texts, Routine(3, "20260310-01:59:00", "20260310-02:01:00"))[0]


def test_skimming_stops_at_a_message_that_is_out_of_turn(venue):
    assert skims(venue, *(wire_text(seq, "W", QUOTE) for seq in (3, 4, 6, 5))) == 2


@pytest.mark.parametrize(
    "header",
    [
        "49=OTHER 56=VENUE 34={} 52=20260310-02:00:00",
        "49=FEED 56=OTHER 34={} 52=20260310-02:00:00",
        "49=FEED 56=VENUE 34={} 52=20260310-02:01:00",
        "49=FEED 56=VENUE 34={} 52=20260310-01:60:00",
        "49=FEED 56=VENUE 34={} 52=20260310-02:00:00 97=Y",
        "49=FEED 56=VENUE 34={} 52=20260310-02:00:00 813=5",
    ],
)
def test_a_header_with_anything_else_in_it_is_not_skimmed(venue, header):
    assert (skims(venue, wire_text(3, "W", QUOTE)), skims(venue, wire_text(3, "W", QUOTE, header))) == (1, 0)


def test_a_feed_that_turns_plain_is_soon_skimmed_again(venue):
    for _ in range(100):
        venue.feed("W", f"{QUOTE} 58=text")
    full_readings = 0
    while not skims(venue, wire_text(3, "W", QUOTE)):
        venue.feed("W", QUOTE)
        full_readings += 1
    assert 0 < full_readings < 16


def test_mkt_10_a_stock_that_is_listed_later_is_no_longer_passed_over(venue):
    text = wire_text(3, "W", QUOTE.replace("0700", "0001"))
    assert skims(venue, text) == 1
    venue.configure("symbol,market,lot\n0700.HK,HK,100\n0001.HK,HK,500\n")
    assert skims(venue, text) == 0
