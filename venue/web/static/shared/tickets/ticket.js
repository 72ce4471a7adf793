// A dialog that takes a quantity or a price. It shows what they come to, and asks before it sends an outlier.
import { dialog } from "../dialog.js";
import { h, setText } from "../dom.js";
import * as format from "../format.js";
import { values } from "../forms.js";
import { isMeant, priceDoubt, sizeDoubt } from "./outliers.js";
import { readingOf } from "./size.js";

const NOT_SENT = "Nothing was sent.";

/** The usual `terms`, from the fields `side`, `quantity` and `limit`. */
export const typedTerms = ({ side, quantity = "", limit = "" }) => ({
  side: side === "short" ? "sell" : side,
  quantity: format.parseQuantity(quantity),
  price: format.parsePrice(limit, "The limit"),
});

/**
 * `picker` is its StockPicker, and `terms(values)` gives `{side, quantity, price}`. What `stands` is not asked about:
 * `stands.quantity(quantity)` says whether a size does, and `stands.price` is a price. `limitIfBlank` is the limit
 * that applies when none is typed. The rest is as for `dialog`.
 */
export function ticket({ picker, terms = typedTerms, stands = {}, limitIfBlank, body, submit, ...more }) {
  const reading = h("p.reading");
  async function checkAndSubmit(typed) {
    const read = draw();
    if (!read) throw new Error(NOT_SENT); // the reading says why
    const { quote } = await picker.chosen();
    if (!reading.isConnected) return; // cancelled while the stock was looked up
    const doubts = [
      !stands.quantity?.(read.quantity) && sizeDoubt(read, quote),
      Number(read.price) !== Number(stands.price) && priceDoubt(read, quote),
      stands.price && typed.limit === "" && !limitIfBlank && `That removes the limit of ${format.price(stands.price)}.`,
    ];
    if (!(await isMeant(read, quote, doubts))) throw new Error(NOT_SENT);
    await submit(typed, quote.symbol);
  }
  const closed = dialog({ ...more, body: [body, reading], submit: checkAndSubmit });
  const form = reading.closest("form");
  /** Gives the terms, if they can be read. */
  function draw() {
    try {
      const read = terms(values(form));
      setText(reading, read.quantity ? readingOf(read, picker.stock?.quote) : "");
      return read;
    } catch (error) {
      setText(reading, error.message);
    }
  }
  form.closest("dialog").classList.add("with-ticket");
  for (const change of ["input", "stock"]) form.addEventListener(change, draw);
  draw();
  return closed;
}
