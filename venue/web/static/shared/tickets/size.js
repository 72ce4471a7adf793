// What a quantity comes to, in money and against the stock's average daily volume. A `quote` is the API's.
import * as column from "../columns.js";
import * as format from "../format.js";

/** MKT-8 */
export const referenceOf = (quote) => quote.mid ?? quote.last ?? quote.prev_close ?? null;
export const inUsd = (value, quote) => (value !== null && quote.fx ? value / quote.fx : null);
export const valueAt = (quantity, price) => (price ? quantity * price : null);

/** What has traded, and the rest of an open order at the market. */
export function orderValue({ state, filled, average, left, limit }, quote) {
  const rest = state === "open" ? valueAt(left, referenceOf(quote) ?? limit) : 0;
  return rest === null ? null : rest + filled * average || null;
}

/** Sorts in US dollars, since a list mixes currencies. */
export const valueColumn = (valueOf, quoteOf, more) =>
  column.amount("Value", (row) => inUsd(valueOf(row), quoteOf(row.symbol)), {
    width: 84,
    text: (row) => format.money(valueOf(row), row.currency ?? quoteOf(row.symbol).currency),
    tone: (row) => valueOf(row) === null && "faint",
    ...more,
  });

/** Such as "50,000 shares · HKD 20M at 400.00 · 0.25% of ADV". With no `price` it is valued at the market. */
export function readingOf({ quantity, price }, quote) {
  const shares = format.count(quantity, "share");
  if (!quote?.symbol) return shares;
  const at = price ?? referenceOf(quote);
  return [
    shares,
    at ? `${format.money(quantity * at, quote.currency)} at ${format.price(at)}` : "no price to value it at",
    quote.adv ? `${format.percent(quantity / quote.adv)} of ADV` : "no ADV",
  ].join(" · ");
}
