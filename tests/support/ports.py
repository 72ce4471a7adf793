"""A pytest plugin that keeps workers from choosing the same port.

A port that the kernel picked and that was then let go can be picked again, by another worker, before a venue has
bound it. So each worker draws from a share of its own, outside the kernel's range.
"""

import os
import sys

from venue.cluster.jetstream import local


def pytest_collection_finish():
    worker = int(os.environ.get("PYTEST_XDIST_WORKER", "gw0").removeprefix("gw"))
    workers = int(os.environ.get("PYTEST_XDIST_WORKER_COUNT", "1"))
    local._PORTS = local._PORTS[worker % workers :: workers]
    if harness := sys.modules.get("harness"):  # of the black-box cases
        harness.free_ports = lambda count: [local.free_port() for _ in range(count)]
