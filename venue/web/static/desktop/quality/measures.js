// The benchmarks of RPT-12, and how a mean against one is shown.
import * as format from "../../shared/format.js";

export const BENCHMARKS = [
  { id: "far_side", title: "Far side", help: "The ask for a buy and the bid for a sale, at the match" },
  { id: "arrival", title: "Arrival", help: "The mid when the order or indication reached the venue" },
  { id: "vwap", title: "VWAP", help: "The day's, once the exchange has closed" },
  { id: "close", title: "Close", help: "The day's, once the exchange has closed" },
];

export const toneOf = (gain) => (Number(gain) < 0 ? "bad" : Number(gain) > 0 ? "good" : "muted");
export const signed = (bps) => `${Number(bps) > 0 ? "+" : ""}${format.amount(bps, 1)}`;
export const functionName = (name) => (name === "vwap" ? "VWAP" : format.words(name));

export function dollars(usd) {
  return usd === null ? "No exchange rate" : `${Number(usd) < 0 ? "-" : ""}US$${format.compact(Math.abs(usd))}`;
}

/** What a mean leaves out, or nothing if it has every fill. */
export const gaps = ({ fills, missing }) =>
  missing ? `Missing for ${format.quantity(missing)} of ${format.count(fills + missing, "fill")}` : "";

/** A bar of a plot. A mean of nothing keeps its place, but has no bar. */
export function barOf(label, mean, name = label) {
  if (mean.bps === null) return { label, value: null };
  const title = [`${name}: ${signed(mean.bps)} bps`, dollars(mean.usd), gaps(mean)].filter(Boolean).join(". ");
  return { label, value: Number(mean.bps), tone: toneOf(mean.bps), title };
}
