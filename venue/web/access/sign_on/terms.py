"""What the venue's side of a sign-on and the provider's side both speak of."""

from typing import NamedTuple


class Attempt(NamedTuple):
    """The secrets of one sign-on."""

    state: str
    nonce: str
    verifier: str  # of PKCE


class Unavailable(Exception):
    """The provider gave no usable answer. The text is the venue's own, so it can be logged and shown."""


class Refused(Exception):
    """The provider's answer logs nobody in. The text is the venue's own, so it can be logged and shown."""
