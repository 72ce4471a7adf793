// The panel of the blotter's current indication: its state, its quote, and whatever can be done with it now.
import { api } from "../../shared/api.js";
import { empty, fill, h, setClass, setText } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { STATES } from "../blotter/changes.js";
import { RANK, standing } from "../blotter/standing.js";
import { earlyCloseOf } from "../early-closes.js";
import { bindKey, keyCap, parkFocus } from "../keys.js";
import { quoteOf, store, watch } from "../store.js";
import { accept, act, propose } from "./actions.js";
import { Card } from "./card.js";
import { Chat } from "./chat.js";
import { History } from "./history.js";
import { IdleCard } from "./idle.js";
import { Ticket } from "./ticket.js";

const GROUP = "Negotiation";

export class NegotiationPanel {
  #id = null;
  #shown = null; // the indication as it was last drawn, which is what the trader acts on
  #lastProposals = new Map();
  #busy = new Set();

  constructor() {
    this.error = h("p.error", { role: "alert" });
    this.ticket = new Ticket({
      onSubmit: () => this.#propose(),
      onEdit: () => this.#onEdit(),
      onRefuse: (why) => setText(this.error, why),
    });
    this.card = new Card({
      run: (action, body) => this.#run((indication) => act(indication, action, body), "leaving"),
      onAccept: (proposal) => this.#run((indication) => accept(indication, proposal, this.ticket.readQuantity())),
    });
    this.chat = new Chat((text) => this.#attempt(this.#shown, (indication) => act(indication, "chat", { text })));
    this.idle = new IdleCard((action) => this.#run(action));
    this.history = new History();
    this.element = h("section.panel.negotiation.beside-dialogs", { "aria-label": "Negotiation" }, this.#build());
    this.#bindKeys();
    watch(["indications", "quotes", "connected", "notices", "early_closes"], () => this.#draw());
  }

  show(id) {
    if (id === this.#id) return;
    this.#id = id;
    this.#draw();
  }

  focusTicket() {
    if (this.#shown && !this.ticket.element.hidden) this.ticket.quantity.focus();
  }

  #build() {
    [this.side, this.symbol, this.name, this.facts] = [h("b"), h("h1"), h("p.name"), h("dl.facts")];
    this.states = STATES.map((state) =>
      h(
        "button",
        { onclick: () => this.#run(({ id }) => api.patch(`/indications/${id}`, { state })) },
        format.words(state),
      ),
    );
    this.placeholder = h(".placeholder");
    this.earlyClose = h("p.warn");
    this.content = h(
      ".content",
      h(
        ".row",
        this.side,
        h(".grow", this.symbol, this.name),
        h(".segments", { role: "group", "aria-label": "State" }, this.states),
      ),
      this.facts,
      this.idle.element,
      this.card.element,
      this.ticket.quoteElement,
      this.ticket.element,
      this.error,
      this.earlyClose,
      this.history.element,
      this.chat.element,
    );
    return [this.placeholder, this.content];
  }

  #bindKeys() {
    const press = (button) => () => button.checkVisibility() && button.click();
    const bind = (keys, what, action) => bindKey(GROUP, keys, what, action, { urgent: true });
    Ticket.describeKeys(GROUP);
    bind("Alt+Y", "Accept", press(this.card.accept));
    bind("Alt+N", "Decline", press(this.card.decline));
    bind("Alt+X", "Decline a peg: explicit price only", press(this.card.explicitOnly));
    bind("Alt+W", "Withdraw your proposal", press(this.card.withdraw));
    bind("Alt+Q", "End the negotiation", press(this.card.end));
    bind("Alt+T", "Go to the ticket", () => this.focusTicket());
    bind("Alt+C", "Go to the chat", () => this.chat.input.focus());
    bind("Alt+B", "Take the broker block", press(this.idle.take));
  }

  #draw() {
    const hadFocus = this.element.contains(document.activeElement);
    const indication = store.indications.get(this.#id) ?? null;
    if (indication?.id !== this.#shown?.id || proposalOf(indication)?.id !== proposalOf(this.#shown)?.id)
      this.#clearStaleError(indication);
    this.#shown = indication;
    this.#remember();
    this.placeholder.hidden = Boolean(indication);
    this.content.hidden = !indication;
    const stands = indication && standing(indication);
    this.card.show(indication, stands);
    this.idle.show(indication, stands);
    if (indication) this.#drawIndication(indication, stands);
    else fill(this.placeholder, absence(this.#id));
    if (hadFocus && !(document.activeElement.checkVisibility() && this.element.contains(document.activeElement)))
      parkFocus(this.element);
  }

  /** A refusal stays while its negotiation ends, since it may be the reason. */
  #clearStaleError(indication) {
    if (indication?.id !== this.#shown?.id || proposalOf(indication)) setText(this.error, "");
  }

  #remember() {
    this.ticket.follow(store.indications);
    for (const indication of store.indications.values()) {
      if (proposalOf(indication)) this.#lastProposals.set(indication.id, proposalOf(indication).price);
    }
  }

  #drawIndication(indication, stands) {
    const { id, side, symbol, state } = indication;
    setText(this.side, side.toUpperCase());
    setClass(this.side, "badge", side);
    setText(this.symbol, symbol);
    setText(this.name, quoteOf(symbol).name);
    this.states.forEach((button, index) => button.setAttribute("aria-pressed", STATES[index] === state));
    this.#drawFacts(indication);
    setText(this.earlyClose, earlyCloseOf(symbol));
    this.earlyClose.hidden = !this.earlyClose.textContent;
    this.ticket.element.hidden = stands.rank > RANK.match;
    this.ticket.show(
      indication,
      { ...quoteOf(symbol), proposal: this.#lastProposals.get(id) },
      !this.ticket.element.hidden,
    );
    this.#drawLabels();
    this.chat.show(indication);
    this.history.show(indication);
  }

  #drawFacts({ working, tolerance, limit, filled, average, waiting_quantity: waiting }) {
    const facts = [
      ["Working", format.quantity(working)],
      waiting === null
        ? ["Tolerance", format.quantity(tolerance || null)]
        : ["OMS change waits", format.quantity(waiting)],
      ["Limit", format.price(limit)],
      ["Traded", filled ? `${format.compact(filled)} @ ${format.average(average)}` : "–"],
    ];
    if (this.facts.textContent !== facts.flat().join(""))
      fill(
        this.facts,
        facts.map(([name, value]) => h("div", h("dt", name), h("dd", value))),
      );
  }

  /** The buttons say what they would do with what is typed now. */
  #drawLabels() {
    const { side, negotiation, contras } = this.#shown;
    const proposal = proposalOf(this.#shown);
    const theirs = proposal?.mine === false;
    const price = orNull(() => this.ticket.readPrice());
    this.card.showQuantity(orNull(() => this.ticket.readQuantity()));
    const meets =
      theirs &&
      proposal.can_counter &&
      (price === proposal.price || (side === "buy" ? 1 : -1) * (Number(price ?? NaN) - Number(proposal.price)) >= 0);
    const label = meets ? "Meet their price and trade" : theirs ? "Counter" : `Propose to ${side}`;
    if (this.ticket.send.firstChild?.textContent !== label) fill(this.ticket.send, label, keyCap("Enter"));
    this.ticket.send.disabled = Boolean(proposal?.mine) || (theirs && !proposal.can_counter);
    setClass(
      this.ticket.send,
      "grow",
      !proposal && (negotiation || contras.some((contra) => contra.active)) && `primary ${side}`,
    );
  }

  #onEdit() {
    setText(this.error, "");
    this.#drawLabels();
  }

  #propose() {
    this.#run(async (indication) => {
      const terms = this.ticket.read();
      if (await propose(indication, terms)) return;
      this.ticket.takeBack(indication.id, terms.price);
      this.#draw();
    });
  }

  /**
   * One action at a time on what is shown, so that a double click is one. Its result may be shown before its answer comes.
   * Leaving is a `kind` of its own, so that a question about an outlier does not hold up a decline.
   */
  async #run(action, kind = "") {
    const indication = this.#shown;
    if (!indication) return;
    const { id, state, filled, negotiation } = indication;
    const situation = JSON.stringify([kind, id, state, filled, Boolean(negotiation), proposalOf(indication)?.id]);
    if (this.#busy.has(situation)) return;
    this.#busy.add(situation);
    await this.#attempt(indication, action);
    this.#busy.delete(situation);
  }

  async #attempt(indication, action) {
    setText(this.error, "");
    try {
      await action(indication);
      return true;
    } catch (error) {
      setText(this.error, indication.id === this.#id ? error.message : `${indication.symbol}: ${error.message}`);
      return false;
    }
  }
}

function absence(id) {
  const next = "Pick a line of the blotter to see its quote and its matches, and to negotiate.";
  if (!id) return empty("No indication chosen", next);
  const trade = store.notices.find((notice) => notice.id === id && notice.kind === "traded");
  return empty("That indication has ended", trade && `${trade.symbol}: ${trade.text}`, next);
}

const proposalOf = (indication) => indication?.negotiation?.proposal;

function orNull(read) {
  try {
    return read();
  } catch {
    return null;
  }
}
