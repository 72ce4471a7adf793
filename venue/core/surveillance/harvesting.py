"""Taking in targeted invitations, and never acting on one: `harvesting` (SUR-1)."""

from venue.core.kernel.context import Context
from venue.core.kernel.store import Store
from venue.core.market.listing import Listing
from venue.core.model.rows import Clue, Indication, Invitation, Order, Receipt
from venue.core.model.terms import OPPOSITE
from venue.core.surveillance.cases import Cases


class Harvesting:
    def __init__(self, store: Store, context: Context, listing: Listing, cases: Cases) -> None:
        self._context, self._stocks, self._cases = context, listing.stocks, cases
        self._open = store.table("open_invitations", dict[str, Clue])  # unanswered, by firm and stock, then by ID
        self._runs = store.table("ignored_invitations", list[Clue])  # by firm: those that ended so, in a row
        self.unanswered, self.ignored = self._open.rows, self._runs.rows

    def sent(self, invitation: Invitation) -> None:
        stock = self._stocks[invitation.symbol]
        for firm in dict.fromkeys(receipt.firm for receipt in invitation.receipts.values()):
            clues = self._open.rows.get(key := _key(firm, stock.symbol), {})
            clues[invitation.id] = Clue(
                time_us=self._context.now_us,
                deed="ignored",
                subject=invitation.order_id,
                symbol=stock.symbol,
                side=OPPOSITE[invitation.side],
                quantity=0,
                least=invitation.minimum,
                price=None,
                bid=stock.bid,
                ask=stock.ask,
            )
            self._open.save(key, clues)

    def replied(self, invitation: Invitation, receipt: Receipt, reply: str) -> None:
        """Asking for the size is no answer: it only takes more."""
        if reply != "reveal":
            self._open.drop(_key(receipt.firm, invitation.symbol))
            self._runs.drop(receipt.firm)

    def entered(self, order: Order) -> None:
        self._responded(order.owner, order.symbol)

    def indicated(self, indication: Indication) -> None:
        self._responded(indication.firm, indication.symbol)

    def ended(self, invitation: Invitation, receipt: Receipt) -> None:
        firm, terms = receipt.firm, self._stocks[invitation.symbol].market.setup
        clues = self._open.rows.get(key := _key(firm, invitation.symbol), {})
        if (clue := clues.pop(invitation.id, None)) is None:
            return
        if clues:
            self._open.save(key, clues)
        else:
            self._open.drop(key)
        # One that was gone before anyone could answer would let its sender put the alert on the recipient.
        if receipt.revealed or self._context.now_us >= clue.time_us + terms.guidelines.time_to_act_us:
            clue.deed = "revealed" if receipt.revealed else "ignored"
            self._runs.save(firm, run := [*self._runs.rows.get(firm, ()), clue])
            if len(run) >= terms.surveillance.ignored_invitations:
                self._runs.drop(firm)
                text = f"{firm} had {len(run)} invitations in a row with no answer, order or indication."
                self._cases.alert("harvesting", firm, text, sorted(run, key=lambda each: each.time_us))

    def _responded(self, firm: str, symbol: str) -> None:
        """To an invitation in that stock, whether it stands or is one of the run."""
        key = _key(firm, symbol)
        if key in self._open.rows or any(clue.symbol == symbol for clue in self._runs.rows.get(firm, ())):
            self._open.drop(key)
            self._runs.drop(firm)


def _key(firm: str, symbol: str) -> str:
    return f"{firm}\t{symbol}"
