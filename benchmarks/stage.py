"""A real `venue run` with a quote and a broker, and what the operating system says of it."""

import os
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from benchmarks.traffic import SYMBOL, Broker, Client
from tests.support.process import PASSWORD, VenueProcess

STOCKS = [SYMBOL, *(f"S{number}.HK" for number in range(1, 5_000))]
INSTRUMENTS = "symbol,market,lot,adv,prev_close\n" + "".join(f"{symbol},HK,100,20000000,400\n" for symbol in STOCKS)


def desk_firms(count: int) -> dict[str, Any]:
    session = {"fix": "4.2", "password": PASSWORD, "cancel_on_disconnect": False}
    firm = {"role": "desk", "qualified": True, "carry_orders": True}
    return {f"firm{number}": firm | {"sessions": {f"FIRM{number}": session}} for number in range(count)}


class Stage(VenueProcess):
    def connect(self, firms: int = 2, broker_answers: bool = False) -> None:
        self.feed = Client("FEED", self.fix_port, "4.4")
        self.broker = Broker(self.fix_port, broker_answers)
        self.clients = [Client(f"FIRM{number}", self.fix_port) for number in range(firms)]
        self.quote()

    def quote(self, symbols: list[str] | None = None) -> None:
        entries = "268=3|269=0|270=400|269=1|270=400.2|269=2|270=400|"
        self.feed.send_many(self.feed.message("W", f"55={symbol}|{entries}") for symbol in symbols or [SYMBOL])

    def timed_restart(self) -> float:
        self.kill()
        began_s = time.perf_counter()
        self.start()
        return round(time.perf_counter() - began_s, 2)

    @property
    def resident_mb(self) -> int:
        pages = int(Path(f"/proc/{self.process.pid}/statm").read_text().split()[1])
        return pages * os.sysconf("SC_PAGE_SIZE") // 10**6

    @property
    def data_bytes(self) -> int:
        return sum(file.stat().st_size for file in self.data_dir.rglob("*") if file.is_file())

    @property
    def cpu_s(self) -> float:
        """Of the venue and its child, the archivist."""
        pid = self.process.pid
        pids = [pid, *Path(f"/proc/{pid}/task/{pid}/children").read_text().split()]
        fields = [Path(f"/proc/{each}/stat").read_text().rpartition(")")[2].split() for each in pids]
        return sum(int(stat[11]) + int(stat[12]) for stat in fields) / os.sysconf("SC_CLK_TCK")


@contextmanager
def stage(firms: int = 2, more_firms: dict[str, Any] | None = None, **changes: Any) -> Iterator[Stage]:
    changes["firms"] = desk_firms(firms) | (more_firms or {})
    with tempfile.TemporaryDirectory() as folder, Stage(Path(folder), changes, INSTRUMENTS) as venue:
        yield venue.start()
