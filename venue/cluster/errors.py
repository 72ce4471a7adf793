"""What can go wrong between a node and the cluster. Each message is one line for the operator."""

from venue.record.errors import RecordError


class ClusterError(RecordError):
    """This node cannot take part until someone puts it right."""


class Unavailable(Exception):
    """NATS did not answer, or cannot at present. A write may or may not have been stored."""


class Deposed(Exception):
    """This node no longer leads."""


class Garbled(ClusterError):
    """A message is not what was written. Another replica's copy may be."""
