"""What a layout takes, QuickFIX would have taken, and `parse` would have read in the same way."""

import random

import pytest

from tests.support.fix_client import FixClient, utc_now
from venue.config.model import FixSession
from venue.fix.sessions.session_layer import SessionLayer
from venue.fix.wire.dictionary import checked_tags
from venue.fix.wire.inbound import Inbound, Routine, parse
from venue.fix.wire.layouts import MISSES_TO_LEARN, MOST_LAYOUTS, Layouts

ORDER = [(11, "a"), (21, 1), (55, "0700.HK"), (54, 1), (60, "20260310-02:00:00"), (38, 100), (40, 2), (44, "400.5")]
MESSAGES = (
    ("D", ORDER),
    ("D", [*ORDER, (9999, "own"), (59, 6), (126, "20260310-07:00:00.123"), (110, 50), (20001, "Y"), (15, "HKD")]),
    ("D", [*ORDER, (78, 2), (79, "one"), (80, 60), (79, "two"), (80, 40)]),
    ("F", [(41, "a"), (11, "b"), (55, "0700.HK"), (54, 1), (60, "20260310-02:00:00")]),
    ("G", [(41, "a"), *ORDER]),
    ("6", [(23, "i"), (28, "N"), (55, "0700.HK"), (54, 2), (27, 5000)]),
)
VALUES = (
    *("", " ", "0", "1", "2", "3", "Z", "Y", "N", "y", "12", "-1", "+1", "1.", ".5", "1.5", "1e3", "1,0", "a=b", "a b"),
    *("\xe9", "\xb2", "\x00", "1\n", "9" * 10, "9" * 40, "20260310", "20260230-02:00:00", "20261310-02:00:00"),
    *("20260310-24:00:00", "20260310-02:00:60", "20260310-02:00:00.", "20260310-02:00:00.1234567890", "20260310-02:00"),
)


def text_of(client, kind, fields, header=()):
    return client.encode(kind, fields, header).decode("latin-1")


def fitted(layouts, text):
    seq = int(text.partition("\x0134=")[2].partition("\x01")[0].replace("x", "1"))
    return next(iter(layouts.read([text], Routine(seq, "0", "z"))), None)


def taught(version, *messages):
    layouts, client = Layouts(version), FixClient("A", version)
    for kind, fields in messages:
        for _ in range(MISSES_TO_LEARN):
            layouts.learn(parse(text_of(client, kind, fields), checked_tags(version)))
    return layouts


@pytest.mark.parametrize("version", ["4.2", "4.4"])
def test_a_layout_takes_only_what_quickfix_accepts(version):
    chance, client, tags = random.Random(1), FixClient("A", version), checked_tags(version)
    layouts, taken = taught(version, *MESSAGES), set()
    settings = FixSession(name="A", firm="a", role="member", version=version, password=None)
    layer = SessionLayer("VENUE", settings, 1, 1, 10)
    layer.receive(parse(text_of(client, "A", {98: 0, 108: 30}), tags), 1)
    for _ in range(4000):
        kind, fields = MESSAGES[number := chance.randrange(len(MESSAGES))]
        fields, at = list(fields), chance.randrange(len(fields))
        change = chance.choice(["value"] * 6 + ["drop", "repeat", "move"])
        field = fields.pop(at)
        if change == "value":
            fields.insert(at, (field[0], chance.choice(VALUES)))
        for _ in range({"repeat": 2, "move": 1}.get(change, 0)):
            fields.insert(chance.randrange(len(fields)), field)
        client.next_out = layer.next_in
        if read := fitted(layouts, text := text_of(client, kind, fields)):
            parsed = parse(text, tags)
            assert (read.kind, read.fields, list(read.pairs())) == (parsed.kind, parsed.fields, list(parsed.pairs()))
            assert [type(each) for each in layer.receive(parsed, parsed.seq)] == [Inbound], text
            taken.add(number)
    assert len(taken) == len(MESSAGES)


@pytest.mark.parametrize("header", [{49: "B"}, {56: "OTHER"}, {43: "Y"}, {34: "x"}, {52: "now"}, {50: "desk"}])
def test_another_header_is_another_layout(header):
    layouts, client = taught("4.4", ("D", ORDER)), FixClient("A")
    assert fitted(layouts, text_of(client, "D", ORDER)) and not fitted(layouts, text_of(client, "D", ORDER, header))


def test_a_resent_message_or_one_with_data_gives_no_layout():
    layouts, client = Layouts("4.4"), FixClient("A")
    for fields, header in ((ORDER, {43: "Y", 122: utc_now()}), ([*ORDER, (354, 1), (355, "x")], {})):
        text = text_of(client, "D", fields, header)
        for _ in range(MISSES_TO_LEARN):
            layouts.learn(parse(text, checked_tags("4.4")))
        assert not fitted(layouts, text)


def test_only_the_latest_layouts_are_kept():
    messages = [("D", [*ORDER, (9000 + number, "x")]) for number in range(MOST_LAYOUTS + 1)]
    layouts, client = taught("4.4", *messages), FixClient("A")
    assert [bool(fitted(layouts, text_of(client, *message))) for message in messages] == [False] + [True] * MOST_LAYOUTS
