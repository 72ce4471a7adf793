"""How a part tells those that are built on it, without knowing them."""

from collections.abc import Callable
from typing import Generic, ParamSpec

Arguments = ParamSpec("Arguments")


class Signal(Generic[Arguments]):
    def __init__(self) -> None:
        self.listeners: list[Callable[Arguments, object]] = []
        self.send: Callable[Arguments, object] = self._send_to_all

    def leads_to(self, *listeners: Callable[Arguments, object]) -> None:
        """All of them, in the order in which they hear it. Only `wiring.py` calls this, and once a signal."""
        assert not self.listeners
        self.listeners = list(listeners)
        if len(listeners) == 1:
            self.send = listeners[0]  # passing arguments on costs more than most listeners do

    def _send_to_all(self, *args: Arguments.args, **kwargs: Arguments.kwargs) -> None:
        for listener in self.listeners:
            listener(*args, **kwargs)
