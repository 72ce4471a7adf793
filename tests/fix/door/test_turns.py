import asyncio
import socket

import pytest

from venue.fix.door.connection import Connection
from venue.fix.door.turns import HEAVY_FOR_S, LIGHT_FOR_S, LIGHT_RUN, LONG, SHORT, Turns
from venue.fix.wire.framing import frame


class Clock:
    now_s = 100

    def __call__(self):
        return self.now_s


def test_others_turns_are_short_for_a_while_after_a_light_senders_request():
    turns = Turns(clock := Clock())
    assert turns.next_for("FLOOD") == LONG
    turns.note("LIGHT", LIGHT_RUN)
    assert (turns.next_for("FLOOD"), turns.next_for("LIGHT")) == (SHORT, LONG)
    turns.note("FLOOD", 1)
    assert (turns.next_for("FLOOD"), turns.next_for("LIGHT")) == (SHORT, SHORT)
    clock.now_s += LIGHT_FOR_S
    assert (turns.next_for("FLOOD"), turns.next_for("LIGHT")) == (LONG, LONG)


def test_heavy_senders_do_not_shorten_each_others_turns_until_one_has_calmed():
    turns = Turns(clock := Clock())
    for run in (*range(1, LIGHT_RUN + 2), 1):
        turns.note("ONE", run)
    assert turns.next_for("OTHER") == LONG
    clock.now_s += HEAVY_FOR_S
    turns.note("ONE", 1)
    assert turns.next_for("OTHER") == SHORT


class Counter:
    """A reader that always has room."""

    def __init__(self, turn):
        self.turn, self.turns = turn, []

    def has_room(self, _):
        return True

    def next_turn(self):
        self.turns.append(0)
        return self.turn

    def receive(self, texts):
        self.turns[-1] += len(texts)

    def read_out(self, at_once):
        pass

    def lost(self):
        pass


@pytest.mark.parametrize(
    ("turn", "text_bytes", "expected"), [(LONG, 1, [50, 10]), (SHORT, 1, [3] * 20), (SHORT, 2100, [2] * 30)]
)
async def test_a_burst_is_read_whole_and_in_turns(turn, text_bytes, expected):
    reader, (near, far) = Counter(turn), socket.socketpair()
    with near, far:
        connection = Connection()
        await asyncio.get_running_loop().connect_accepted_socket(lambda: connection, near)
        connection.hand_to(reader)
        connection.data_received(frame("4.4", f"35=0\x0158={'x' * text_bytes}\x01") * 60)
        while connection.run:
            await asyncio.sleep(0)
        connection.abort()
    assert [count for count in reader.turns if count] == expected
