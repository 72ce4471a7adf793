"""Accounts and their shares (ORD-9)."""

from msgspec import Struct

Shares = dict[str, int]  # by account, in the order in which they were given


class OrderAccounts(Struct, array_like=True, frozen=True, gc=False):
    shares: Shares
    allocation_id: str = ""  # the client's name for them
    allocated: Shares = {}  # what a carried order's earlier days gave each
