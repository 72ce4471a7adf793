"""A batch: what is stored with one sync."""

from msgspec import Struct

from venue.core.kernel.store import Changes
from venue.core.model.commands import Command
from venue.core.model.events import Event

# When the core took the command, the command, and all that followed from it.
Step = tuple[int, Command, list[Event]]
NOT_THE_CORES = ("fix_", "login_")  # how the names of the gateway's tables begin, and of the logins'


class Sent(Struct, array_like=True, gc=False):
    """Consecutive FIX messages for one session, whole and numbered, whether or not it is connected."""

    session: str
    epoch: int  # rises with each reset of the session's sequence numbers
    first_seq: int
    count: int
    data: bytes


class Batch(Struct):
    steps: list[Step] = []
    changes: Changes = {}
    sent: list[Sent] = []
