"""What commands share."""

from msgspec import Struct

from venue.core.model.terms import CodeKind, InstrumentType


class Command(Struct, tag=True, array_like=True, omit_defaults=True, gc=False):
    pass


class Fault(Struct, array_like=True, frozen=True):
    """A refusal that an adapter found. It passes through the core so that the request's ID is used up."""

    code: str
    text: str


class Particulars(Struct, array_like=True, frozen=True):
    """What a message says of its stock besides the symbol and the ISIN. All of it must be the line's (MKT-16)."""

    currency: str = ""
    types: tuple[InstrumentType, ...] | None = None  # those that it could be; None if it does not say
    suffix: str = ""
    has_terms: bool = False  # a strike, a maturity or the like
    exchange: str = ""
    codes: tuple[str, ...] = ()  # other identifiers, of any kind
    code: str = ""  # the identifier that stands where an ISIN could
    code_kind: CodeKind | None = None  # None if it is of another kind
    destination: str = ""  # what was given for a book, and may be an exchange
