"""The arithmetic of allocations. Every division is exact, in whole shares."""

from collections.abc import Iterable

from venue.core.model.accounts import OrderAccounts, Shares
from venue.core.model.terms import Refusal


def bad_allocation(text: str) -> Refusal:
    return Refusal("bad_allocation", text, "ORD-9")


def checked_accounts(stated: OrderAccounts | None, held: OrderAccounts | None, quantity: int) -> OrderAccounts | None:
    """An amendment that states none keeps those held. A sole account has the whole order unless it says otherwise."""
    accounts = stated or held
    if accounts is None:
        return None
    shares = accounts.shares
    if len(shares) == 1 and not (stated and any(shares.values())):
        shares = dict.fromkeys(shares, quantity)
    if (total := sum(shares.values())) != quantity:
        raise bad_allocation(f"the accounts have {total} shares, and the order {quantity}")
    return OrderAccounts(shares, accounts.allocation_id, held.allocated if held else {})


def apportion(quantity: int, weights: Shares) -> Shares:
    """In proportion, with the odd shares going to the largest remainders and then the first named."""
    total = sum(weights.values())
    parts = {account: divmod(quantity * weight, total) for account, weight in weights.items()}
    odd = quantity - sum(whole for whole, _ in parts.values())
    lucky = set(sorted(parts, key=lambda account: -parts[account][1])[:odd])
    return {account: shares for account, (whole, _) in parts.items() if (shares := whole + (account in lucky))}


def among_brokers(accounts: Shares, held: dict[str, int]) -> dict[str, Shares]:
    """Each account has the same part of each broker's shares, so all get about the same average price."""
    left, divided = dict(accounts), {}
    for broker, quantity in held.items():
        divided[broker] = shares = apportion(quantity, left)
        left = {account: rest - shares.get(account, 0) for account, rest in left.items()}
    return divided


def average_price(fills: Iterable[tuple[int, int]]) -> int:
    """Of quantities and prices, to the eight decimals that a price may have."""
    pairs = list(fills)
    quantity, value = sum(shares for shares, _ in pairs), sum(shares * price for shares, price in pairs)
    return (value + 5 * quantity) // (10 * quantity) * 10
