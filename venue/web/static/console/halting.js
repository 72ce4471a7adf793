// Halting and resuming, which several screens offer.
import { field, select } from "../shared/forms.js";
import { named } from "./names.js";
import { act, staffReasonField, stoppedFor } from "./parts.js";

export const scopeOf = ({ symbol, market }) => (symbol ? named(symbol) : market ? `market ${market}` : "the whole venue");
export const haltOf = (halts, { symbol = null, market = null }) => halts.find((one) => one.symbol === symbol && one.market === market);

export function halt(scope, then) {
  const choices = [["hold", "Hold them until it resumes"], ["cancel", "Cancel them"]];
  return act({
    title: `Halt ${scopeOf(scope)}`,
    text: "Nothing will match, negotiations end, and new orders are refused. Every client is told.",
    fields: [staffReasonField(), field("Open orders", select("orders", choices))],
    action: "Halt",
    path: "/ops/halt",
    body: (given) => ({ ...scope, ...given }),
    done: `Halted ${scopeOf(scope)}.`,
    then,
  });
}

export function resume({ symbol, market, reason }, then) {
  const name = scopeOf({ symbol, market });
  return act({
    title: `Resume ${name}`,
    text: "Held orders may trade at once. A halt of another scope stays in force.",
    fields: [stoppedFor(reason)],
    action: "Resume",
    tone: "primary",
    path: "/ops/resume",
    body: () => ({ symbol, market }),
    done: `Resumed ${name}.`,
    then,
  });
}
