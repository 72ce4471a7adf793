"""A whole market's quotes: how fast they are read, what they add to the record, and what they cost an order."""

import multiprocessing
import random
import time
from argparse import Namespace
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count

from benchmarks.stage import STOCKS, Stage, stage
from benchmarks.traffic import SYMBOL, Client, medians, one_at_a_time, percentile

QUOTES, PINGS = 200_000, 1_000
PACED_RATE = 10_000  # quotes a second
SYMBOLS = STOCKS[1:2_001]
_WEIGHTS = [1 / rank for rank in range(1, len(SYMBOLS) + 1)]  # a few stocks get most
_volumes = count(100, 100)


def _increment(symbol: str, bid: float, ask: float, is_sale: bool) -> tuple[str, str]:
    entries = [f"279=1|269={side}|55={symbol}|270={price:.2f}|271=4000|" for side, price in enumerate((bid, ask))]
    if is_sale:
        entries += [f"279=0|269=2|55={symbol}|270={bid:.2f}|", f"279=1|269=B|55={symbol}|271={next(_volumes)}|"]
    return "X", f"268={len(entries)}|{''.join(entries)}"


def _timed_snapshot(symbol: str, bid: float, ask: float, is_sale: bool) -> tuple[str, str]:
    prices, clock = (bid, ask, bid)[: 2 + is_sale], f"01:59:59.{next(_volumes) // 100 % 1000:03}"
    entries = [f"269={kind}|270={price:.2f}|271=4000|273={clock}|" for kind, price in enumerate(prices)]
    return "W", f"262=1|55={symbol}|268={len(entries)}|{''.join(entries)}"


def _five_levels(symbol: str, bid: float, ask: float, _: bool) -> tuple[str, str]:
    prices = [(side, best + step * level) for side, best, step in ((0, bid, -0.2), (1, ask, 0.2)) for level in range(5)]
    return "W", f"55={symbol}|268=10|" + "".join(f"269={side}|270={price:.2f}|271=4000|" for side, price in prices)


Style = Callable[[str, float, float, bool], tuple[str, str]]
STYLES: dict[str, tuple[Style, float]] = {  # each with its share of the run's size
    "increments": (_increment, 1),
    "timed_snapshots": (_timed_snapshot, 1),
    "five_levels": (_five_levels, 0.1),
}


def _tape(feed: Client, style: Style, size: int) -> list[bytes]:
    """Every tenth quote comes with a sale."""
    chance = random.Random(1)
    quotes = [(symbol, 400 + chance.randrange(20) / 5) for symbol in chance.choices(SYMBOLS, _WEIGHTS, k=size)]
    return [feed.message(*style(symbol, bid, bid + 0.2, at % 10 == 0)) for at, (symbol, bid) in enumerate(quotes)]


@contextmanager
def _market() -> Iterator[Stage]:
    """A tenth of the stocks have an order resting."""
    with stage() as venue:
        venue.connect()
        venue.quote([SYMBOL, *SYMBOLS])
        buyer = venue.clients[0]
        buyer.send_many(buyer.order(1, "BLOCK", "402", symbol) for symbol in SYMBOLS[::10])
        yield venue


def _flood(style: Style, size: int) -> dict[str, float]:
    with _market() as venue:
        tape, before = _tape(venue.feed, style, size), venue.data_bytes
        began_s = time.perf_counter()
        venue.feed.send(tape)
        venue.feed.sync()
        return {"quotes_per_s": size / (time.perf_counter() - began_s), "bytes": (venue.data_bytes - before) / size}


def _play(feed: Client, tape: list[bytes]) -> None:
    """Each millisecond, what has come due."""
    sent, began_s = 0, time.perf_counter()
    while sent < len(tape):
        time.sleep(0.001)
        due = int((time.perf_counter() - began_s) * PACED_RATE)
        feed.send(tape[sent:due])
        sent = due


def _answers_us(venue: Stage, pings: int) -> tuple[float, float]:
    """Of orders that follow each other at once, and of those that come after gaps in which quotes gather."""
    chance, spaced_s = random.Random(2), []
    for _ in range(pings // 5):
        time.sleep(chance.uniform(0, 0.02))
        spaced_s.append(one_at_a_time(venue.clients, [venue.broker], 2, "LIMIT")[0])
    close_s = one_at_a_time(venue.clients, [venue.broker], pings // 2 * 2, "LIMIT")
    return percentile(close_s, 50) * 1e6, percentile(spaced_s, 50) * 1e6


def _beside_orders(scale: float) -> dict[str, float]:
    pings = max(5, int(PINGS * scale))
    with _market() as venue:
        tape = _tape(venue.feed, _increment, int((1 + pings * 0.008) * PACED_RATE))
        alone_us = _answers_us(venue, pings)
        player = multiprocessing.get_context("fork").Process(target=_play, args=(venue.feed, tape))
        player.start()
        beside_us = _answers_us(venue, pings)
        if not player.is_alive():
            raise RuntimeError("the quotes ended before the orders did")
        player.kill()
    return {
        f"{name}_{key}": value
        for name, alone, beside in zip(("close", "spaced"), alone_us, beside_us, strict=True)
        for key, value in (("alone_us", alone), ("beside_us", beside), ("ratio", beside / alone))
    }


def _paced(scale: float) -> dict[str, float]:
    with _market() as venue:
        tape, before = _tape(venue.feed, _increment, int(QUOTES * scale)), venue.data_bytes
        cpu_s = venue.cpu_s
        _play(venue.feed, tape)
        venue.feed.sync()
        share = (venue.cpu_s - cpu_s) * PACED_RATE / len(tape)
        return {"bytes": round((venue.data_bytes - before) / len(tape), 1), "share_of_a_core": round(share, 2)}


def whole_market(options: Namespace) -> dict[str, dict[str, float]]:
    runs, scale = options.runs, options.scale
    floods = {name: partial(_flood, style, int(QUOTES * scale * share)) for name, (style, share) in STYLES.items()}
    return {name: medians(runs, flood) for name, flood in floods.items()} | {"paced": _paced(scale)}


def beside_orders(options: Namespace) -> dict[str, float]:
    return medians(options.runs, partial(_beside_orders, options.scale))
