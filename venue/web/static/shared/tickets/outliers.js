// Which sizes and prices may be slips of a key, and the question that every ticket asks before it sends one.
import { insist } from "../dialog.js";
import { h } from "../dom.js";
import * as format from "../format.js";
import { inUsd, readingOf, referenceOf, valueAt } from "./size.js";

const LARGE = { ofAdv: 0.25, usd: 25e6 };
const LARGE_WITHOUT_ADV = { usd: 5e6, shares: 5e6 };
const FAR = 0.05;

export function sizeDoubt({ quantity, price }, quote) {
  // The higher of the two, so that a price that is also mistyped cannot make it look small.
  const usd = inUsd(valueAt(quantity, Math.max(price ?? 0, referenceOf(quote))), quote);
  if (quote.adv && quantity >= LARGE.ofAdv * quote.adv)
    return `That is ${format.percent(quantity / quote.adv)} of the stock's average daily volume.`;
  if (usd >= (quote.adv ? LARGE : LARGE_WITHOUT_ADV).usd)
    return `That is worth about ${format.money(usd, "USD")}${price > Number(referenceOf(quote)) ? "" : " at the market"}.`;
  if (quote.adv) return null;
  if (usd === null) return "The stock has no ADV, and no value to check the size against.";
  return quantity >= LARGE_WITHOUT_ADV.shares
    ? "That is a great many shares, and there is no ADV to check it against."
    : null;
}

export function priceDoubt({ price }, quote) {
  if (!price) return null;
  const reference = referenceOf(quote);
  if (!reference) return "The stock has no quote, last sale or close to check the price against.";
  const off = price / reference - 1;
  if (Math.abs(off) <= FAR) return null;
  const source = quote.mid ? "mid" : quote.last ? "last sale" : "previous close";
  return `The price is ${format.percent(Math.abs(off))} ${off > 0 ? "above" : "below"} the ${source}, ${format.price(reference)}.`;
}

/** Resolves to whether to send these terms: at once, if none of the doubts is one. */
export async function isMeant(terms, quote, doubts) {
  if (!doubts.some(Boolean)) return true;
  const asked = h(
    "p.asked",
    h(`span.${terms.side}`, format.words(terms.side)),
    ` ${format.quantity(terms.quantity)} ${quote.symbol} `,
    h("span.muted", quote.name),
  );
  const warnings = doubts.map((doubt) => doubt && h("p.warn", doubt));
  return insist("Check before sending", [asked, h("p.reading", readingOf(terms, quote)), warnings], "Send anyway");
}
