// The trader's own terms: quantity, price and contra. Each indication keeps its own draft.
import { fill, h, setText } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { field, input, options, select } from "../../shared/forms.js";
import { readingOf } from "../../shared/tickets/size.js";
import { describeKey, keyCap } from "../keys.js";

const PEG = "Mid peg";
const OFF_TICK = "The exchange does not take that price, as it is off the tick. Peg to the mid, or type a price.";
const SOURCES = [
  { key: "B", name: "bid", title: "Bid" },
  { key: "M", name: "mid", title: "Mid" },
  { key: "A", name: "ask", title: "Ask" },
  { key: "L", name: "last", title: "Last" },
  { key: "R", name: "proposal", title: "Prop.", help: "last proposal" },
];

export const priceText = (price) => (price === "mid" ? PEG : format.price(price));
export const contraName = (id) => `Contra ${id.slice(0, 4).toUpperCase()}`;

/** Says so if the exchange's own quote is a better price for this side. */
export function worseThanQuote(side, price, quote) {
  const far = side === "buy" ? "ask" : "bid";
  const isWorse = quote[far] && (side === "buy" ? 1 : -1) * (price - quote[far]) > 0;
  return isWorse ? `Worse than the exchange's ${far}, ${format.price(quote[far])}.` : "";
}

export class Ticket {
  #drafts = new Map();
  #indication = null;
  #prices = {};
  #contrasShown = "";

  constructor({ onSubmit, onEdit, onRefuse }) {
    Object.assign(this, { onEdit, onRefuse });
    this.quantity = input("quantity", {
      oninput: () => this.#edited("quantity"),
      onkeydown: (event) => this.#onQuantityKey(event),
    });
    this.price = input("price", {
      placeholder: "Price, or P",
      oninput: () => this.#edited("price"),
      onkeydown: (event) => this.#onPriceKey(event),
    });
    for (const control of [this.quantity, this.price]) control.addEventListener("focus", () => control.select());
    this.contra = select("contra", [], { "aria-label": "Contra" });
    this.tiles = SOURCES.map((source) => this.#tile(source));
    this.quoteElement = h(
      ".tiles",
      this.tiles.map((tile) => tile.button),
    );
    [this.reading, this.warning] = [h("p.reading"), h("p.warn")];
    this.send = h("button.grow", { type: "submit" });
    const peg = h(
      "button",
      { tabindex: -1, title: "Trade at the mid when it is accepted", onclick: () => this.#take("mid") },
      "Peg",
      keyCap("P"),
    );
    const onsubmit = (event) => {
      event.preventDefault();
      onSubmit();
    };
    this.element = h(
      "form.ticket",
      { onsubmit },
      h(".terms", field("Quantity", this.quantity), field("Price", this.price), peg),
      h(".row", this.contra, this.send),
      h("div", this.reading, this.warning),
    );
  }

  static describeKeys(group) {
    describeKey(group, "Enter", "Quantity to price; price to send");
    for (const { key, name, help } of SOURCES)
      describeKey(group, key, `In the price: take the ${help ?? (name === "last" ? "last sale" : name)}`);
    describeKey(group, "P", "In the price: peg to the mid");
  }

  /** `prices` is the quote, with the last `proposal`. Its `off_tick` names those that cannot be proposed (MKT-18). */
  show(indication, prices, canTake) {
    const switched = indication.id !== this.#indication?.id;
    const draft = this.#drafts.get(indication.id) ?? {};
    if (!switched && indication.working < this.#indication.working && this.#exceeds(indication.working))
      delete draft.quantity;
    [this.#indication, this.#prices] = [indication, prices];
    const working = format.quantity(indication.working);
    if (switched || (draft.quantity === undefined && this.quantity.value !== working))
      this.quantity.value = draft.quantity ?? working;
    if (switched) this.price.value = draft.price ?? PEG;
    for (const { name, button, figure, hint } of this.tiles) {
      setText(figure, prices[name] === "mid" ? "Peg" : format.price(prices[name]));
      figure.style.setProperty("--characters", figure.textContent.length);
      button.disabled = !canTake || !prices[name] || this.#isOffTick(name);
      button.title = this.#isOffTick(name) ? OFF_TICK : hint;
    }
    this.#showContras(indication);
    this.#showReading();
  }

  /** Throws if it is not a quantity. */
  readQuantity() {
    const quantity = format.parseQuantity(this.quantity.value);
    if (quantity === undefined) throw new Error("Give a quantity.");
    return quantity;
  }

  readPrice() {
    const price = this.price.value === PEG ? "mid" : format.parsePrice(this.price.value);
    if (price === undefined) throw new Error("Give a price, or peg to the mid.");
    return price;
  }

  read() {
    return { quantity: this.readQuantity(), price: this.readPrice(), contra: this.contra.value || undefined };
  }

  /** The trader went back from the question about these terms. Blank, a further Enter sends nothing. */
  takeBack(id, price) {
    if (price !== "mid" && this.#drafts.has(id)) this.#setPrice(id, "");
  }

  /** Drops the drafts of indications that are gone, and a price whose proposal was withdrawn, declined or has run out. */
  follow(indications) {
    for (const [id, draft] of this.#drafts) {
      const indication = indications.get(id);
      const proposal = indication?.negotiation?.proposal;
      if (!indication) this.#drafts.delete(id);
      else if (proposal)
        draft.stood ||= proposal.mine && Number(proposal.price) === Number(draft.price?.replaceAll(",", ""));
      // Under the caret it is left blank, or an Enter meant for that price would send a peg.
      else if (draft.stood)
        this.#setPrice(id, id === this.#indication.id && this.element.matches(":focus-within") ? "" : PEG);
    }
  }

  #setPrice(id, price) {
    this.#drafts.set(id, { quantity: this.#drafts.get(id).quantity, price });
    if (id === this.#indication.id) this.price.value = price;
  }

  #showReading() {
    const { side } = this.#indication;
    try {
      const price = this.price.value === PEG ? null : format.parsePrice(this.price.value);
      setText(this.reading, readingOf({ quantity: this.readQuantity(), price }, this.#prices));
      setText(this.warning, price && worseThanQuote(side, price, this.#prices));
    } catch (error) {
      setText(this.reading, error.message);
      setText(this.warning, "");
    }
  }

  #exceeds(working) {
    try {
      return this.readQuantity() > working;
    } catch {
      return false; // half typed
    }
  }

  #showContras({ id, contras, negotiation }) {
    const named = contras.map((contra) => [
      contra.id,
      `${contraName(contra.id)} · ${contra.active ? "active" : "passive"}`,
    ]);
    const picked = this.#contrasShown.startsWith(id) && !negotiation ? this.contra.value : "";
    // A chosen contra that has gone stays chosen, so that the proposal is refused rather than sent to another.
    if (picked && !contras.some((contra) => contra.id === picked)) named.push([picked, `${contraName(picked)} · gone`]);
    const choices = [["", "First free contra"], ...named];
    this.contra.hidden = Boolean(negotiation);
    if (this.#contrasShown !== id + choices) fill(this.contra, options(choices));
    this.#contrasShown = id + choices;
    if (this.contra.value !== picked) this.contra.value = picked;
  }

  #tile({ key, name, title, help = name }) {
    const figure = h("strong");
    const hint = `Take the ${help}`;
    const attributes = { tabindex: -1, onclick: () => this.#takeFrom(name) };
    return { name, figure, hint, button: h("button", attributes, h("span", title, keyCap(key)), figure) };
  }

  #isOffTick(name) {
    return Boolean(this.#prices.off_tick?.includes(name));
  }

  #takeFrom(name) {
    if (this.#isOffTick(name)) this.onRefuse(OFF_TICK);
    else this.#take(this.#prices[name]);
  }

  #take(price) {
    if (!price) return;
    this.price.value = priceText(price);
    this.price.focus();
    this.price.select();
    this.#edited("price");
  }

  #edited(name) {
    const { id } = this.#indication;
    const draft = { ...this.#drafts.get(id), [name]: this[name].value };
    this.#drafts.set(id, name === "price" ? { ...draft, stood: false } : draft);
    this.#showReading();
    this.onEdit();
  }

  #onQuantityKey(event) {
    if (event.key !== "Enter") return;
    event.preventDefault();
    this.price.focus();
  }

  #onPriceKey(event) {
    if (event.altKey || event.ctrlKey || event.metaKey || event.key.length > 1) return;
    const key = event.key.toUpperCase();
    if (/[\d.]/.test(key) && this.price.value === PEG) this.price.select();
    if (!/[A-Z]/.test(key)) return;
    event.preventDefault();
    if (key === "P") this.#take("mid");
    else this.#takeFrom(SOURCES.find((source) => source.key === key)?.name);
  }
}
