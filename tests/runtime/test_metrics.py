"""The venue's own histogram must be scraped as the library's is."""

import re

from prometheus_client import CollectorRegistry, Histogram, generate_latest

from venue.runtime.metrics import _SECONDS, _Histogram


def scraped(histogram, values):
    registry = CollectorRegistry()
    registry.register(histogram)
    for value in values:
        histogram.observe(value)
    return re.sub(rb"\nwait_created .*", b"\nwait_created", generate_latest(registry))


def test_a_histogram_gives_the_same_text_on_at_and_beyond_its_bounds():
    for values in ([], [0, 0.00025, 0.00026, 1, 5, 5.1, 1]):
        theirs = Histogram("wait", "A wait.", buckets=_SECONDS, registry=None)
        assert scraped(_Histogram("wait", "A wait.", _SECONDS), values) == scraped(theirs, values)
