"""What reads the requests of one session, or of one firm on a hub's (WHO-7), and how fast they may come."""

import time
from collections.abc import Callable
from functools import partial

from venue.config.model import FixSession
from venue.core.model.commands import Allocate, AmendOrder, CancelOrder, Command, Fault, Indicate, MassCancel, NewOrder
from venue.fix.peers.clients.allocations import read_allocation
from venue.fix.peers.clients.indications import read_indication
from venue.fix.peers.clients.orders import OrderReader
from venue.fix.peers.values import Unreadable
from venue.fix.wire.inbound import Inbound


class Allowance:
    """A token bucket that holds one second's worth. Cancels always pass, and cost nothing."""

    def __init__(self) -> None:
        self._left, self._at_s = float("inf"), time.monotonic()

    def spend(self, command: Command, rate: int) -> None:
        if isinstance(command, CancelOrder | MassCancel) or (
            isinstance(command, Indicate) and command.action == "cancel"
        ):
            return
        now_s = time.monotonic()
        self._left, self._at_s = min(rate, self._left + (now_s - self._at_s) * rate), now_s
        if self._left >= 1:
            self._left -= 1
            return
        text = f"this session may send {rate} messages a second"
        if not isinstance(command, NewOrder | AmendOrder | Indicate | Allocate):
            raise Unreadable("rate_limit", text)
        command.fault = Fault("rate_limit", text)


class Requests:
    def __init__(self, session: str, settings: FixSession, allowance: Allowance) -> None:
        self.allowance = allowance
        self.orders = orders = OrderReader(session, settings)
        self.readers: dict[str, Callable[[Inbound], Command]] = {
            "D": orders.new_order,
            "F": orders.cancel,
            "G": orders.amendment,
            "H": orders.status,
            "J": partial(read_allocation, session),
            "6": partial(read_indication, session, settings.role == "hub"),
        }
        if settings.version == "4.4":
            self.readers |= {"q": orders.mass_cancel, "AF": orders.mass_status}
