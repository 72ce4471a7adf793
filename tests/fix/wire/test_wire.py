"""Framing, parsing and translation, on any input."""

from contextlib import suppress

from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.fix_client import FixClient, framed
from venue.config.model import FixSession
from venue.fix.sessions.session_layer import SessionLayer
from venue.fix.wire.dictionary import checked_tags
from venue.fix.wire.framing import Framer, clean, frame
from venue.fix.wire.inbound import Garbled, Inbound, parse

seeded = settings(derandomize=True, max_examples=150, deadline=None, database=None)
values = st.text(st.characters(min_codepoint=2, max_codepoint=255), min_size=1, max_size=40)


@seeded
@given(st.text(st.sampled_from("\x7f\xffa"), min_size=1, max_size=3), st.integers(1, 600))
def test_the_checksum_is_right_at_any_length(text, count):
    content = f"35=0\x0158={text * count}\x01"
    assert frame("4.4", content) == framed("4.4", content)


@seeded
@given(st.lists(st.tuples(st.binary(max_size=20), values), max_size=6), st.integers(1, 80))
def test_messages_are_found_among_noise_however_the_stream_is_cut(pieces, step):
    messages = [framed("4.2", f"35=0\x0158={value}\x01") for _, value in pieces]
    stream = b"".join(noise + message for (noise, _), message in zip(pieces, messages, strict=True))
    framer, found = Framer(), []
    for at in range(0, len(stream), step):
        framer.feed(stream[at : at + step])
        found += framer
    assert [text.encode("latin-1") for text in found] == messages


@seeded
@given(st.text(min_size=1))
def test_any_text_can_be_a_value(text):
    assert b"\x01" not in clean(text).encode("latin-1")


@seeded
@given(
    st.lists(
        st.tuples(st.sampled_from(["58", "38", "038", "354", "355", "9999", "x", ""]), st.text("a=\x0113", max_size=6))
    )
)
def test_quickfix_accepts_only_what_the_translators_read_the_same_way(extras):
    client, tags = FixClient("A"), checked_tags("4.4")
    layer = SessionLayer("VENUE", FixSession(name="A", firm="a", role="member", version="4.4", password=None), 1, 1, 10)
    layer.receive(parse(client.encode("A", {98: 0, 108: 30}).decode(), tags), 1)
    with suppress(Garbled):
        message = parse(client.encode("D", [*client.order_fields("buy", 700).items(), *extras]).decode(), tags)
        accepted = [each for each in layer.receive(message, 2) if isinstance(each, Inbound)]
        assert [each.fields["38"] for each in accepted] in ([], ["700"])
    assert layer.logged_on
