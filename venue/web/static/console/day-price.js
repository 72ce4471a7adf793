// Giving a close or a VWAP. One that may be a slip is asked about once more (FWD-4).
import { api } from "../shared/api.js";
import { dialog, insist } from "../shared/dialog.js";
import { h } from "../shared/dom.js";
import * as format from "../shared/format.js";
import { checkbox, field, input, select } from "../shared/forms.js";
import { toast } from "../shared/toast.js";
import { named } from "./names.js";
import { segment } from "./parts.js";

const insisted = ({ warnings, indicative }) =>
  insist("Check this price", [warnings.map((warning) => h("p.warn", warning)), indicative > 0 && h("p", `${format.count(indicative, "indicative trade")} would become final at it.`)], "Give it anyway");

export async function givePrice({ symbol, last, prev_close, close, vwap }, then) {
  const path = `/ops/stocks/${segment(symbol)}/price`;
  const choice = (kind, name, given) => [kind, given ? `${name}, now ${format.price(given)}` : name];
  const kinds = select("kind", [choice("close", "Close", close), choice("vwap", "VWAP", vwap)]);
  const hint = `Last sale ${format.price(last)}, previous close ${format.price(prev_close)}`;
  async function submit({ kind, price, previous_day }) {
    const figure = { kind, price: format.parsePrice(price), previous_day };
    const preview = await api.get(path, figure);
    if (!kinds.isConnected) return; // cancelled while the venue was being asked
    if (preview.warnings.length && !(await insisted(preview))) throw new Error("The price was not given.");
    await api.post(path, figure);
  }
  const body = [
    h("p", "Indicative fills are corrected to it, and become final. To put a price right, give it again: trades not yet reported follow."),
    h(".fields", field("Which", kinds), field("Price", input("price", { required: true }), hint)),
    checkbox("previous_day", "It is the last trading day's", {}, "For trades that wait overnight to be reported."),
  ];
  if (!(await dialog({ title: `Give a price for ${named(symbol)}`, body, action: "Give the price", tone: "danger", submit }))) return;
  toast(`Gave the price of ${symbol}.`, "good");
  await then();
}
