"""The steps. Each says what to do, plays the venue's part, and raises `Failed` or returns a note."""

from collections.abc import Awaitable, Callable
from typing import NamedTuple

from venue.certify.stage import Stage
from venue.certify.watch import Failed, Seen, Watch
from venue.core.model.units import SECOND, format_decimal
from venue.runtime.sessions import Incident

_FIRST_BLOCKS, _AMENDED_BLOCKS = 3, 4  # two are filled, and what is left must still be a block


class Checklist:
    def __init__(self, stage: Stage, watch: Watch, address: str, tell: Callable[[str], None]) -> None:
        self._stage, self._watch, self._address, self._tell = stage, watch, address, tell
        self._settings = watch.session.settings
        self._first_order: Seen
        self._order_id = self._client_id = ""

    async def logon(self) -> str:
        settings = self._settings
        proofs = ["the password in 554 or 96"] * bool(settings.password) + ["your certificate"] * bool(
            settings.certificate
        )
        self._tell(
            f"Connect to {self._address} and log on with FIX {settings.version}, 49={settings.name}, "
            f"56={self._watch.session.peer.outbox.comp_id}, 34=1 and {' and '.join(proofs)}."
        )
        failures: list[str] = []

        def note(incident: Incident) -> None:
            if incident.kind != "reset":
                failures.append(incident.cause)
                self._tell(f"A logon failed: {incident.cause}. Try again.")

        try:
            await self._watch.next(lambda seen: not seen.inbound and seen.kind == "A", "a Logon (A)", on_incident=note)
        except Failed:
            if failures:
                raise Failed(failures[-1]) from None
            raise
        self._watch.forget()
        return f"an earlier try failed: {failures[-1]}" if failures else ""

    async def heartbeat(self) -> str:
        self._tell("The venue sends a TestRequest (1). Your engine should answer it.")
        await self._watch.probe()
        return ""

    async def order(self) -> str:
        self._tell(f"Send a NewOrderSingle (D) {self._terms(_FIRST_BLOCKS)}.")
        self._first_order = await self._new_order(_FIRST_BLOCKS)
        await self._watch.probe()
        return ""

    async def amend(self) -> str:
        self._tell(f"Amend it (G) with a new 11 and 41={self._client_id}, {self._terms(_AMENDED_BLOCKS)}.")
        await self._answer("G", "an OrderCancelReplaceRequest (G)", "5")
        self._check_terms(_AMENDED_BLOCKS)
        await self._watch.probe()
        return ""

    async def partial_fill(self) -> str:
        self._tell(f"The venue fills {self._stage.block:,} of it. Your system should show the rest as open.")
        self._stage.sell()
        await self._watch.report(lambda fields: 32 in fields and fields[39] == "1", "the fill")
        await self._watch.probe()
        return ""

    async def gap(self) -> str:
        watch = self._watch
        self._tell(f"The venue fills {self._stage.block:,} more, and loses that report. Your engine should ask for it.")
        lost_seq = watch.session.status().next_out
        with watch.session.withholding():
            self._stage.sell()
        watch.session.say("0", "")
        request = await watch.sent("2", f"a ResendRequest (2) for the missing number {lost_seq}", by_engine=True)
        asked = f"your ResendRequest was from {request.fields.get(7)} to {request.fields.get(16)}, so number {lost_seq}"
        await watch.report(lambda fields: fields[34] == str(lost_seq), asked)
        await watch.probe()
        return ""

    async def resend(self) -> str:
        watch, order = self._watch, self._first_order
        self._tell("The venue asks for your messages again. Your engine should resend them, or fill the gap.")
        seq, next_in, note = order.seq, watch.session.status().next_in, ""
        watch.session.say("2", f"7={seq}\x0116=0\x01")
        while seq < next_in:
            what = f"your message {seq} again, or a SequenceReset (4) in its place, with PossDupFlag(43)=Y,"
            again = await watch.next(lambda seen: seen.inbound and seen.is_resent, what, by_engine=True)
            if again.seq != seq:
                raise Failed(f"your engine resent number {again.seq} where {seq} was due")
            if again.kind == "4" and again.fields.get(123) != "Y":
                raise Failed(
                    "your SequenceReset lacks GapFillFlag(123)=Y, so it could skip messages that are on their way"
                )
            if seq == order.seq and again.kind == "4":
                note = "your engine does not resend orders, so after a gap it must ask for their status (H)"
            elif seq == order.seq and again.fields.get(11) != order.fields[11]:
                raise Failed("your order was resent with another ClOrdID(11), so it could be carried out twice")
            seq = max(seq + 1, int(again.fields[36]) if again.fields.get(36, "").isdecimal() else 0)
        await watch.probe()
        return note

    async def cancel(self) -> str:
        self._tell(f"Cancel the rest (F) with a new 11 and 41={self._client_id}{self._whose()}.")
        await self._answer("F", "an OrderCancelRequest (F)", "4")
        await self._watch.probe()
        return ""

    async def conditional(self) -> str:
        watch, stage, tags = self._watch, self._stage, self._settings.conditional_tags
        stage.clear()
        self._tell(
            f"Send a conditional order (D) {self._terms(1)}, with {tags.tag}={tags.conditional}. Answer the firm-up "
            f"request with the same order, a new 11, {tags.tag}={tags.firm_up} and the request's {tags.firm_up_id_tag}."
        )
        await self._new_order(1, conditional=True)
        stage.sell(rests=True)
        request = await watch.report(lambda fields: tags.firm_up_id_tag in fields, "the firm-up request")
        answer = await watch.sent("D", "the firm-up order (D)")
        if answer.fields.get(tags.tag) != tags.firm_up:
            raise Failed(f"your answer lacks {tags.tag}={tags.firm_up}, so it is a new order and no firm-up")
        await watch.report(lambda fields: 32 in fields and fields[11] == answer.fields.get(11), "the firm-up's fill")
        await watch.probe()
        took_s = (answer.time - request.time).total_seconds()
        allowed_s = stage.stock.market.setup.conditionals.firm_up_us / SECOND
        if took_s >= allowed_s:
            raise Failed(
                f"your firm-up order took {took_s:.1f} seconds, and a live venue allows {allowed_s:g} (COND-3)"
            )
        return f"the firm-up order took {took_s * 1000:.0f} ms of {allowed_s * 1000:.0f}"

    async def logout(self) -> str:
        self._stage.clear()
        self._tell(f"Send an order (D) {self._terms(1)}. Once it is acknowledged, log out (5) and stay away.")
        await self._new_order(1, ends=True)
        await self._watch.next(
            lambda seen: seen.inbound and seen.kind == "5", "a Logout (5)", on_incident=_allow_logout
        )
        await self._watch.next(lambda seen: not seen.inbound and seen.kind == "5", "the answer", True, _allow_logout)
        return ""

    async def daily_reset(self) -> str:
        watch, scheduled = self._watch, self._settings.reset_at_s is not None
        self._stage.clear()
        self._stage.pass_the_reset()
        watch.forget()
        how = "34=1" if scheduled else "34=1 and 141=Y, as the session has no `reset_at`"
        self._tell(f"It is the next day. Start your engine's new day, and log on with {how}.")
        logon = await watch.sent("A", "a Logon (A)")
        if logon.seq != 1:
            raise Failed(f"your engine logged on with number {logon.seq}, so it did not start its numbers again")
        await watch.report(
            lambda fields: fields[37] == self._order_id and fields[39] != "0", "the report that you missed"
        )
        await watch.probe()
        return ""

    def _terms(self, blocks: int) -> str:
        stage = self._stage
        return (
            f"to buy: 54=1, 55={stage.stock.symbol}, 38={blocks * stage.block}, 40=2, 44={self._price}{self._whose()}"
        )

    @property
    def _price(self) -> str:
        return format_decimal(self._stage.price)

    def _whose(self) -> str:
        stage = self._stage
        client = f"109={stage.client}" if self._settings.version == "4.2" else f"the party {stage.client} with 452=3"
        return (f", 115={stage.hub_code}" if stage.hub_code else "") + (f", {client}" if stage.client else "")

    async def _new_order(self, blocks: int, conditional: bool = False, ends: bool = False) -> Seen:
        request = await self._answer("D", "a NewOrderSingle (D)", "0", _allow_logout if ends else None)
        self._check_terms(blocks, conditional)
        return request

    async def _answer(
        self, kind: str, what: str, exec_type: str, on_incident: Callable[[Incident], None] | None = None
    ) -> Seen:
        """Wait for a request, and for the report that grants it. Returns the request."""
        watch = self._watch
        request = await watch.next(lambda seen: seen.inbound and seen.kind == kind, what, on_incident=on_incident)
        wanted = (False, "8", request.fields.get(11), exec_type)
        report = await watch.next(
            lambda seen: (seen.inbound, seen.kind, seen.fields.get(11), seen.fields.get(150)) == wanted,
            f"the answer to {what}",
            by_engine=True,
            on_incident=on_incident,
        )
        self._order_id, self._client_id = report.fields[37], report.fields[11]
        return request

    def _check_terms(self, blocks: int, conditional: bool = False) -> None:
        """As the venue understood them, however the client wrote them."""
        stage = self._stage
        order = stage.engine.orders.by_id[self._order_id]
        for term, given, asked in (
            ("firm", order.owner, stage.owner.name),
            ("client", order.firm, stage.client or stage.owner.name),
            ("stock", order.symbol, stage.stock.symbol),
            ("side", order.side, "buy"),
            ("quantity", order.quantity, blocks * stage.block),
            ("limit", format_decimal(order.limit) if order.limit else "none", self._price),
            ("book", order.book, "block"),
            ("time in force", order.time_in_force, "day"),
            ("kind", "conditional" if order.conditional else "firm", "conditional" if conditional else "firm"),
        ):
            if given != asked:
                raise Failed(f"the venue read the order's {term} as {given}, and {asked} was asked for")


def _allow_logout(incident: Incident) -> None:
    if incident.kind != "refused" and not incident.cause.startswith("the peer logged out"):
        raise Failed(incident.cause)


class Step(NamedTuple):
    run: Callable[[Checklist], Awaitable[str]]
    needs: str = "logon"  # the step that must have passed

    @property
    def name(self) -> str:
        return self.run.__name__.replace("_", "-")


STEPS = (
    Step(Checklist.logon, needs=""),
    Step(Checklist.heartbeat),
    Step(Checklist.order),
    Step(Checklist.amend, needs="order"),
    Step(Checklist.partial_fill, needs="order"),
    Step(Checklist.gap, needs="order"),
    Step(Checklist.resend, needs="order"),
    Step(Checklist.cancel, needs="order"),
    Step(Checklist.conditional),
    Step(Checklist.logout),
    Step(Checklist.daily_reset, needs="logout"),
)
