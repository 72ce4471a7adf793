"""What events share, and the answers to whoever gave a command over HTTP. With no answer, it succeeded."""

from msgspec import Struct


class Event(Struct, tag=True, array_like=True, omit_defaults=True, gc=False):
    pass


class Message(Event):
    session: str  # empty where only desktops are told


class Relayed(Message):
    """For one of a hub's firms, whose session this names (WHO-7). It is made on the way out, and never stored."""

    message: Message


class Refused(Event):
    code: str  # `not_found` for what is not there or not the caller's
    text: str
    rule: str
    time_us: int
    subject: str = ""  # the order, indication or trade that it was about
    bid: int | None = None  # its stock's quote, for the record
    ask: int | None = None


class Created(Event):
    id: str
