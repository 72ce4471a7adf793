// The proposal that stands, its countdown and the answers to it. Its size never changes, so no button moves.
import { h, setClass, setText } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { everyTick, isStill, remaining, secondsUntil } from "../clock.js";
import { keyCap } from "../keys.js";
import { quoteOf, store } from "../store.js";
import { AcceptGuard } from "./guard.js";
import { contraName, priceText, worseThanQuote } from "./ticket.js";

const URGENT_S = 10;

export class Card {
  #indication = null;
  #until = null;
  #spanS = 1;
  #guard = new AcceptGuard(() => this.#drawAnswers());

  /** `run(action, body)` calls the venue; `onAccept(proposal)` gets only a proposal that the guard let through. */
  constructor({ run, onAccept }) {
    const button = (selector, label, keys, onclick) => h(selector, { onclick }, label, keys && keyCap(keys));
    this.acceptLabel = h("span");
    this.accept = button("button", this.acceptLabel, "Alt+Y");
    this.#guard.watch(this.accept, (id) => onAccept({ id, price: this.#indication.negotiation.proposal.price }));
    this.decline = button("button.grow", "Decline", "Alt+N", () => run("decline"));
    this.explicitOnly = button("button.grow", "Explicit price only", "Alt+X", () =>
      run("decline", { reason: "explicit_price_only" }),
    );
    this.withdraw = button("button.grow", "Withdraw", "Alt+W", () => run("withdraw"));
    this.end = button("button.quiet.small", "End", "Alt+Q", () => run("end"));
    [this.title, this.headline, this.note, this.clock, this.bar] = [
      h("h3.grow"),
      h("strong.grow"),
      h("p.note"),
      h("span"),
      h("div"),
    ];
    this.element = h(
      "section",
      { "aria-label": "Proposal" },
      h(".row", this.title, this.end),
      h(".row.headline", { "aria-live": "polite" }, this.headline, h("span", { "aria-hidden": "true" }, this.clock)),
      h(".time-bar", this.bar),
      this.note,
      h(".answers", this.accept, h(".row", this.decline, this.explicitOnly, this.withdraw)),
    );
    everyTick(() => this.#drawClock());
  }

  /** Null when no indication is shown. */
  show(indication, standing) {
    this.#indication = indication;
    const negotiation = indication?.negotiation;
    const proposal = negotiation?.proposal;
    const theirs = proposal && !proposal.mine ? proposal : null;
    this.#guard.show(store.connected && theirs?.id, indication?.id, theirs?.price, theirs?.below_tolerance);
    this.element.hidden = !negotiation;
    if (!negotiation) return;
    setClass(this.element, "card", theirs ? "theirs" : "mine");
    setText(this.title, `With ${contraName(negotiation.contra)}`);
    setText(this.headline, headline(indication.side, proposal));
    const worse = proposal && worseThanQuote(indication.side, proposal.price, quoteOf(indication.symbol));
    setText(this.note, theirs ? remarks(indication, theirs, worse) : worse || standing.help);
    setClass(this.note, "note", (worse || theirs?.below_tolerance) && "warn");
    this.decline.hidden = this.explicitOnly.hidden = !theirs;
    this.withdraw.hidden = Boolean(theirs);
    this.withdraw.disabled = !proposal;
    if (this.#until !== standing.until)
      [this.#until, this.#spanS] = [standing.until, Math.max(30, secondsUntil(standing.until))];
    this.#drawAnswers();
    this.#drawClock();
  }

  /** Says what accepting would do, with the quantity in the ticket. */
  showQuantity(quantity) {
    const { side, negotiation } = this.#indication;
    const waiting = negotiation?.proposal?.mine === false;
    setText(this.acceptLabel, waiting && quantity ? `Accept: ${side} up to ${format.quantity(quantity)}` : "Accept");
  }

  #drawAnswers() {
    const proposal = this.#indication?.negotiation?.proposal;
    const theirs = proposal?.mine === false;
    this.accept.disabled = this.decline.disabled = !this.#guard.armed; // Decline stands where Withdraw just did
    this.explicitOnly.disabled = !this.#guard.armed || proposal.price !== "mid";
    setClass(this.accept, "accept", theirs && `primary ${this.#indication.side}`);
  }

  #drawClock() {
    if (this.element.hidden || !this.#until) return;
    const seconds = secondsUntil(this.#until);
    setText(this.clock, remaining(this.#until));
    setClass(this.clock, seconds <= URGENT_S && "bad");
    this.clock.title = isStill() ? "This sandbox's clock stands still" : "Time left";
    this.bar.style.width = `${(100 * seconds) / this.#spanS}%`;
  }
}

function headline(side, proposal) {
  if (!proposal) return "No proposal";
  const price = proposal.price === "mid" ? "the mid" : priceText(proposal.price);
  const buying = (side === "buy") === proposal.mine;
  if (proposal.mine) return `You ${buying ? "bid" : "offer"} ${price}`;
  return `Contra ${buying ? "bids" : "offers"} ${price}`;
}

function remarks({ side, symbol }, { price, below_tolerance: small, can_counter: canCounter }, worse) {
  const { mid } = quoteOf(symbol);
  const pegged = `${mid ? `Mid now ${format.price(mid)}.` : "There is no sound quote."}${canCounter ? "" : " It cannot be countered."}`;
  return `${small ? "Below tolerance. " : ""}${price === "mid" ? pegged : worse || againstMid(side, price, mid)}`;
}

function againstMid(side, price, mid) {
  if (!mid) return "There is no sound quote.";
  const betterBps = (side === "buy" ? 10_000 : -10_000) * (1 - price / mid);
  if (!betterBps) return "At the mid.";
  return `${Math.abs(betterBps).toFixed(1)} bps ${betterBps > 0 ? "better" : "worse"} for you than the mid.`;
}
