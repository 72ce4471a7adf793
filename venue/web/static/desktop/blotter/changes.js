// Changes to one indication or many, and the dialogs that ask for them.
import { api } from "../../shared/api.js";
import { confirm, dialog } from "../../shared/dialog.js";
import { h, setText } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { checkbox, field, input, select } from "../../shared/forms.js";
import { inUsd, readingOf, referenceOf, valueAt } from "../../shared/tickets/size.js";
import { StockPicker } from "../../shared/tickets/stock-picker.js";
import { ticket } from "../../shared/tickets/ticket.js";
import { allAtOnce, forEachRow } from "../bulk.js";
import { quoteOf } from "../store.js";

export const STATES = ["active", "passive", "outside"];
const changeAll = (rows, terms, done) => allAtOnce(rows, (ids) => api.patch("/indications", { ids, ...terms }), done);
const named = (rows) =>
  rows.length === 1 ? `${rows[0].side} ${rows[0].symbol}` : format.count(rows.length, "indication");

export function setState(rows, state) {
  return changeAll(
    rows.filter((row) => row.state !== state),
    { state },
    `made ${state}`,
  );
}

export async function remove(rows) {
  const text = "Any negotiation or order that it has ends too. An order system may send it again.";
  if (await confirm(`Remove ${named(rows)}?`, text, "Remove"))
    await allAtOnce(rows, (ids) => api.post("/indications/remove", { ids }), "removed");
}

/** IND-9 */
export async function automate(rows) {
  const [{ working, symbol }] = rows;
  const size =
    rows.length === 1 ? readingOf({ quantity: working }, quoteOf(symbol)) : totalOf(rows, (row) => row.working);
  const text = `${rows.length === 1 ? "Its" : "Each"} working quantity becomes a firm block order, which trades at the mid, inside its limit, without asking you: ${size}.`;
  if (await confirm(`Execute ${named(rows)} automatically?`, text, "Execute automatically", "primary")) {
    await forEachRow(rows, ({ id }) => api.post(`/indications/${id}/automate`), "automated");
  }
}

export function addIndication(onAdded, draft = {}) {
  const picker = new StockPicker(draft.symbol);
  const body = h(
    ".fields",
    field("Symbol", picker.input),
    field(
      "Side",
      select(
        "side",
        [
          ["buy", "Buy"],
          ["sell", "Sell"],
        ],
        { value: draft.side },
      ),
    ),
    picker.element,
    field("Quantity", input("quantity", { required: true, placeholder: "Shares", value: draft.quantity })),
    field("Limit", input("limit", { placeholder: "None" })),
    field("Placed at other brokers", input("placed_away", { placeholder: "None" })),
    h("p.wide.muted", "An indication is not binding. It never trades unless you act."),
  );
  async function submit({ side, quantity, limit, placed_away: away }, symbol) {
    const terms = {
      quantity: format.parseQuantity(quantity),
      limit: format.parsePrice(limit, "The limit"),
      placed_away: format.parseQuantity(away),
    };
    onAdded(await api.post("/indications", { symbol, side, ...terms }));
  }
  return ticket({ picker, title: "Add an indication", body, submit, action: "Add" });
}

/** Only what the trader changes is sent, so the rest goes on following the order system and the settings. */
export function editIndications(rows) {
  const one = rows.length === 1 ? rows[0] : null;
  const picker = one && new StockPicker(one.symbol);
  const box = (name, value, blank) =>
    input(name, one ? { value: value ?? "", placeholder: blank } : { placeholder: "Unchanged" });
  const before = {
    working: one && format.quantity(one.working),
    tolerance_pct: one?.tolerance_pct,
    adv_pct: one?.adv_pct,
  };
  if (one?.source === "desktop")
    Object.assign(before, {
      quantity: format.quantity(one.available),
      limit: one.limit,
      placed_away: format.quantity(one.placed_away),
    });
  const body = h(
    ".fields",
    picker?.element,
    h(
      ".wide",
      field(
        "Working quantity",
        box("working", before.working, "All that is available"),
        one ? `Of ${format.quantity(one.available)} available` : "Capped at what each has available",
      ),
    ),
    field("Tolerance, % of working", box("tolerance_pct", before.tolerance_pct, "Your default")),
    field("Tolerance, % of ADV", box("adv_pct", before.adv_pct, "No ADV term")),
    h("p.wide.muted", "The lower of the two is the smallest contra that you will match."),
    "quantity" in before && [
      field("Available quantity", box("quantity", before.quantity, "")),
      field("Limit", box("limit", before.limit, "None")),
      field("Placed at other brokers", box("placed_away", before.placed_away, "None")),
    ],
    !one && [
      h(".wide", checkbox("all", "Work all that is available")),
      h(".wide", checkbox("no_adv", "Drop the ADV term")),
    ],
  );
  async function submit({ all, no_adv: noAdv, ...typed }) {
    const edited = Object.entries(typed).filter(([name, text]) => text !== (before[name] ?? ""));
    const terms = Object.fromEntries(edited.map(([name, text]) => [name, READERS[name](text) ?? null]));
    Object.assign(terms, all && { working: null }, noAdv && { adv_pct: null });
    if (!Object.keys(terms).length) return;
    if (one) return void (await api.patch(`/indications/${one.id}`, terms));
    const isCapped = (row) => terms.working > row.available;
    await changeAll(
      rows.filter((row) => !isCapped(row)),
      terms,
      "changed",
    );
    await changeAll(rows.filter(isCapped), { ...terms, working: null }, "set to work all that they have");
  }
  const shown = { title: `Edit ${named(rows)}`, submit, action: "Save" };
  if (!one) return dialog({ ...shown, body: [body, readingOfMany(rows, body.querySelector("[name=working]"))] });
  function terms({ working, quantity = "", limit }) {
    const available = format.parseQuantity(quantity) ?? one.available;
    return {
      side: one.side,
      quantity: available === one.available ? (READERS.working(working) ?? available) : available,
      price: limit === undefined ? one.limit : READERS.limit(limit),
    };
  }
  return ticket({
    ...shown,
    picker,
    body,
    terms,
    stands: { quantity: (size) => size <= one.available, price: one.limit },
  });
}

/** No line can work more than it has, so there is nothing to ask about. */
function readingOfMany(rows, box) {
  const reading = h("p.reading");
  box.addEventListener("input", () => {
    try {
      const each = READERS.working(box.value);
      const total = each && totalOf(rows, (row) => Math.min(each, row.available));
      setText(reading, each && `Up to ${format.count(each, "share")} each · ${total}`);
    } catch (error) {
      setText(reading, error.message);
    }
  });
  return reading;
}

function totalOf(rows, sizeOf) {
  let [usd, ofAdv] = [0, 0];
  for (const row of rows) {
    const quote = quoteOf(row.symbol);
    usd += inUsd(valueAt(sizeOf(row), referenceOf(quote) ?? row.limit), quote);
    if (quote.adv) ofAdv = Math.max(ofAdv, sizeOf(row) / quote.adv);
  }
  return `about ${format.money(usd, "USD")} in all${ofAdv ? `, and at most ${format.percent(ofAdv)} of an ADV` : ""}`;
}

const READERS = {
  working: (text) => format.parseQuantity(text, "The working quantity"),
  quantity: (text) => format.parseQuantity(text || "none"),
  placed_away: (text) => format.parseQuantity(text || "0"),
  limit: (text) => format.parsePrice(text, "The limit"),
  tolerance_pct: format.parsePercent,
  adv_pct: format.parsePercent,
};
