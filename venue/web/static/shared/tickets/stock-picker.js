// A ticket's stock: a box that finds one by code or name, and the chosen one's name, quote and sizes.
import { api } from "../api.js";
import { fill, h } from "../dom.js";
import { earlyCloseText } from "../early-close.js";
import * as format from "../format.js";
import { input } from "../forms.js";

const TYPING_MS = 120;
const REFRESH_MS = 1000;
const SUGGESTIONS = 5;

/** `element` raises a bubbling `stock` event whenever `stock` is set. A ticket whose stock is fixed leaves out `input`. */
export class StockPicker {
  stock = null;
  #timer = 0;

  /** Unless it is `live` the quote is not renewed, for staff, whose every look is recorded. */
  constructor(symbol = "", { live = true } = {}) {
    this.live = live;
    this.input = input("symbol", {
      required: true,
      value: symbol,
      maxlength: 64,
      placeholder: "Ticker, name or ISIN",
      oninput: () => this.#typed(),
      onblur: () => this.stock && (this.input.value = this.stock.symbol),
    });
    this.element = h(".stock.wide");
    for (const part of [this.input, this.element]) part.addEventListener("keydown", (event) => this.#onKey(event));
    this.#typed();
  }

  /** The stock for what is typed now, however fast that was. Throws if there is none. */
  async chosen() {
    const typed = this.#text;
    const stock = (this.live && this.stock) || (await this.#search(typed)).find(({ named }) => named);
    if (typed !== this.#text && this.#text !== stock?.symbol)
      throw new Error("The symbol has changed, so nothing was sent.");
    if (!stock) throw new Error(`No one stock has the code ${typed}. Choose from those that are found.`);
    return stock;
  }

  get #text() {
    return this.input.value.trim();
  }

  #search(text) {
    return api.get("/stocks", { q: text, limit: SUGGESTIONS });
  }

  #typed() {
    this.#choose(null, this.#text ? "" : "Type a ticker or a name to see the stock's quote, lot and minimum.");
    this.#lookUpAfter(TYPING_MS);
  }

  #lookUpAfter(delayMs) {
    clearTimeout(this.#timer);
    this.#timer = setTimeout(() => this.#lookUp(), delayMs);
  }

  async #lookUp() {
    const typed = this.#text;
    if (!typed || !this.element.isConnected) return;
    const found = await this.#search(typed).catch(() => null);
    if (typed === this.#text) this.#show(found);
    if (this.live && (this.stock || !found)) this.#lookUpAfter(REFRESH_MS);
  }

  /** Only a code, or the trader's own choice, gives a stock: a guess could send an order in the wrong one. */
  #show(found) {
    if (!found) return this.#choose(null, "The venue did not answer.");
    const suggestions = found.map((stock) =>
      h(
        "button.quiet",
        { onclick: () => this.#pick(stock) },
        h("b", stock.symbol),
        h("span", stock.name || stock.isin),
      ),
    );
    this.#choose(
      found.find(({ named }) => named) ?? null,
      found.length ? suggestions : "No stock has that code or name.",
    );
  }

  #pick(stock) {
    this.input.value = stock.symbol;
    this.input.focus();
    this.#choose(stock);
    this.#lookUpAfter(REFRESH_MS);
  }

  #choose(stock, otherwise) {
    this.stock = stock;
    fill(this.element, stock ? describe(stock) : otherwise);
    this.element.dispatchEvent(new Event("stock", { bubbles: true }));
  }

  #onKey(event) {
    const step = { ArrowDown: 1, ArrowUp: -1 }[event.key];
    if (!step) return;
    event.preventDefault();
    const stops = [this.input, ...this.element.querySelectorAll("button")];
    stops[stops.indexOf(event.target) + step]?.focus();
  }
}

function describe({ symbol, name, quote, lot, minimum, adv, currency, early_close: early }) {
  const pair = (label, value) => [label, h("b", value)];
  const trouble = ["halted", "suspended", "restricted"].find((flag) => quote[flag]);
  return [
    h("p.name", `${symbol} ${name}`),
    h(
      "p",
      ["bid", "ask", "last"].map((label) => pair(format.words(label), format.price(quote[label]))),
      currency,
      trouble && h("span.bad", ` · ${trouble}`),
      !quote.mid && h("span.warn", " · no sound quote"),
    ),
    h(
      "p",
      pair("Lot", format.quantity(lot)),
      pair("Block minimum", format.quantity(minimum)),
      pair("ADV", format.compact(adv)),
    ),
    early && h("p.warn", earlyCloseText(early)),
  ];
}
