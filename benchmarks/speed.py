"""Orders over FIX: throughput and answer times, beside the floor's."""

import os
import socket
import subprocess
import sys
import tempfile
import time
from argparse import Namespace
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from benchmarks.stage import stage
from benchmarks.traffic import Client, flood, medians, on_schedule, one_at_a_time, percentile

ORDERS, PINGS = 40_000, 2_000
BOOKS = ("LIMIT", "BLOCK")
LOADS = {"half": 0.5, "quarter": 0.25, "tenth": 0.1}
SETTLE_S = 4  # a virtual machine's disk can stall while the last run's memory and files are handed back


def _measure(clients: list[Client], listeners: list[Client], book: str, scale: float) -> tuple[float, float]:
    orders = int(ORDERS * scale) // 2 * 2
    rate = orders / flood(clients, listeners, orders, book)
    return rate, percentile(one_at_a_time(clients, listeners, int(PINGS * scale) // 2 * 2, book), 50) * 1e6


@contextmanager
def _floor_clients() -> Iterator[list[Client]]:
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    with tempfile.TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "benchmarks.floor", str(port), folder, "FIRM0", "FIRM1"]
        with subprocess.Popen(command, stdout=subprocess.PIPE) as floor:
            try:
                assert floor.stdout and floor.stdout.readline()
                yield [Client("FIRM0", port), Client("FIRM1", port)]
            finally:
                floor.kill()


def _sync_us() -> float:
    times_s = []
    with tempfile.TemporaryFile(buffering=0) as file:
        for _ in range(200):
            began_s = time.perf_counter()
            file.write(bytes(512))
            os.fdatasync(file.fileno())
            times_s.append(time.perf_counter() - began_s)
    return percentile(times_s, 50) * 1e6


def _side_by_side(book: str, scale: float) -> dict[str, float]:
    with _floor_clients() as clients:
        floor_rate, floor_us = _measure(clients, [], book, scale)
    with stage() as venue:
        venue.connect()
        rate, answer_us = _measure(venue.clients, [venue.broker], book, scale)
    sync_us = _sync_us()
    return {
        "orders_per_s": rate,
        "floor_orders_per_s": floor_rate,
        "throughput_ratio": rate / floor_rate,
        "answer_us": answer_us,
        "floor_answer_us": floor_us,
        "sync_us": sync_us,
        "latency_ratio": answer_us / (floor_us + sync_us),
    }


def against_the_floor(options: Namespace) -> dict[str, Any]:
    return {book: medians(options.runs, partial(_side_by_side, book, options.scale)) for book in BOOKS}


def _full_rate(firms: int, orders: int, book: str) -> float:
    with stage(firms) as venue:
        venue.connect(firms)
        return max(1, orders // firms) * firms / flood(venue.clients, [venue.broker], orders, book)


def _at_rate(
    clients: list[Client], listeners: list[Client], book: str, rate: float, orders: int, scale: float
) -> dict[str, float]:
    time.sleep(SETTLE_S * min(1, scale))
    times_s = on_schedule(clients, listeners, orders, book, rate)
    return {"orders_per_s": rate} | {f"p{rank}_ms": percentile(times_s, rank) * 1e3 for rank in (50, 99)}


def _at_each_load(book: str, scale: float) -> dict[str, float]:
    """Each load runs for equally long. The floor, at half of its own full load, shows what the machine adds."""
    orders = int(ORDERS * scale) // 2 * 2
    full_rate, runs = _full_rate(2, orders, book), {}
    for name, load in LOADS.items():
        with stage() as venue:
            venue.connect()
            runs[name] = _at_rate(venue.clients, [venue.broker], book, full_rate * load, int(orders * load) * 2, scale)
    with _floor_clients() as clients:
        runs["floor_half"] = _at_rate(clients, [], book, orders / flood(clients, [], orders, book) / 2, orders, scale)
    return {f"{name}_{key}": value for name, figures in runs.items() for key, value in figures.items()}


def paced(options: Namespace) -> dict[str, Any]:
    return {book: medians(options.runs, partial(_at_each_load, book, options.scale)) for book in BOOKS}


def _two_and_two_hundred(scale: float) -> dict[str, float]:
    orders = int(ORDERS * scale) // 2 * 2
    two, all_sending = _full_rate(2, orders, "LIMIT"), _full_rate(200, orders, "LIMIT")
    with stage(200) as venue:
        venue.connect(200)
        two_sending = orders / flood(venue.clients[:2], [venue.broker], orders, "LIMIT")
    return {"orders_per_s": two, "200_logged_on_ratio": two_sending / two, "200_sending_ratio": all_sending / two}


def many_sessions(options: Namespace) -> dict[str, float]:
    return medians(options.runs, partial(_two_and_two_hundred, options.scale))
