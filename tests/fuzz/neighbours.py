"""Clients that misbehave, and `python -m tests.fuzz.neighbours`, which times another client's orders beside each."""

import multiprocessing
import random
import statistics
import tempfile
import threading
import time
from contextlib import contextmanager, suppress
from pathlib import Path

from tests.support.fix_client import FixClient
from tests.support.process import VenueProcess


def _discard(connection):
    with suppress(OSError):
        while connection.recv(2**20):
            pass


def _burst(client, manner):
    if manner == "sends noise":
        return b"".join(b"8=FIX.4.4\x019=30000\x01" * 100 + client.encode("0") for _ in range(50))
    if manner == "sends long messages":
        return client.encode("0", [(9000 + number % 900, 1) for number in range(9000)])
    if manner == "stops reading":
        return client.encode("1", {112: "x" * 20_000})
    orders = (client.order_fields("buy", 10_000, "399", tags={59: 3}) for _ in range(500))
    return b"".join(client.encode("D", order) for order in orders)


def _misbehave(port, manner, begun):
    """As fast as the venue will read, and again whenever it hangs up."""
    client = FixClient("BETA", validate=False)
    while True:
        with suppress(OSError, AssertionError):
            client.log_on(port, reset=True)
            if manner != "stops reading":
                threading.Thread(target=_discard, args=[client.socket], daemon=True).start()
            for number in range(10**9):
                client.socket.sendall(_burst(client, manner))
                if number == 10:
                    begun.set()


MANNERS = ("floods with orders", "stops reading", "sends noise", "sends long messages")


@contextmanager
def neighbour(port, manner):
    """In a process of its own, so that only the venue lies between it and the caller."""
    context = multiprocessing.get_context("spawn")
    process = context.Process(target=_misbehave, args=(port, manner, begun := context.Event()), daemon=True)
    process.start()
    try:
        assert begun.wait(60)
        yield process
    finally:
        process.kill()
        process.join()


def acknowledgement_times_ms(client, count):
    """Each order waits a random moment, so that it is not in step with the venue's batches."""
    times_ms, chance = [], random.Random(1)
    for _ in range(count):
        time.sleep(chance.uniform(0, 0.005))
        began_s = time.perf_counter()
        client_id = client.order("sell", 10_000, "401")
        assert client.expect("8").pick(11, 39) == (client_id, "0")
        times_ms.append((time.perf_counter() - began_s) * 1000)
    return times_ms


def _report(client, label):
    cuts = statistics.quantiles(acknowledgement_times_ms(client, 1000), n=100)
    print(f"{label}: median {cuts[49]:.2f} ms, 99th percentile {cuts[98]:.1f} ms", flush=True)


if __name__ == "__main__":
    for each in MANNERS:
        with tempfile.TemporaryDirectory() as folder, VenueProcess(Path(folder)) as venue:
            alpha = FixClient("ALPHA", "4.2", validate=False).log_on(venue.start().fix_port)
            _report(alpha, "alone")
            with neighbour(venue.fix_port, each):
                _report(alpha, f"beside one that {each}")
