// Firms' allocations among their accounts, and those that staff must pass on to a broker themselves.
import { download } from "../../shared/api.js";
import * as column from "../../shared/columns.js";
import { empty, h } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { field, input } from "../../shared/forms.js";
import { attempt } from "../../shared/toast.js";
import { stockColumn } from "../names.js";
import { List, act, reasonField, screenOf, segment } from "../parts.js";

const ACTIONS = { new: "New", replace: "Replacement", cancel: "Cancellation" };
const STATES = { export: "to pass on", unplaced: "no broker yet" };
const TONES = { "to pass on": "warn", sent: "accent", taken: "good", rejected: "bad" };

/** An instruction is answered as a whole, so its buttons are on its first account's row. */
const marked = (rows) => rows.map((row, index) => ({ ...row, key: `${row.id} ${row.account}`, first: row.id !== rows[index - 1]?.id }));

export function allocations({ me }) {
  const settles = me.role !== "compliance";
  const answer = (outcome, consequence, fields) => (row) =>
    act({
      title: `Note that the broker has ${outcome} it`,
      text: `${ACTIONS[row.action]} for ${row.firm} in ${row.symbol}, with all of its accounts at ${row.broker ?? "its broker"}. ${row.action === "cancel" ? "" : consequence}`,
      fields: fields(),
      action: format.sentence(outcome),
      tone: outcome === "taken" ? "primary" : "danger",
      path: `/ops/allocations/${segment(row.id)}/${outcome}`,
      done: "Noted.",
      then: () => screen.show(),
    });
  const taken = answer("taken", "The firm is told once every broker has taken its part.", () => [field("Note", input("reason", { maxlength: 1000 }))]);
  const rejected = answer("rejected", "The firm is told, and must allocate these fills again.", () => [reasonField("What the broker said. The firm does not see it.")]);
  const list = (title, query, nothing, columns) =>
    new List({
      title,
      path: "/ops/allocations",
      query: () => ({ ...query, limit: 10_000 }),
      paged: false,
      topic: "allocations",
      shape: marked,
      key: (row) => row.key,
      empty: empty(nothing),
      tools: ["csv", "xlsx"].map((kind) =>
        h("button", { onclick: () => attempt(() => download("/ops/allocations/file", { ...query, format: kind }, `allocations.${kind}`)) }, kind === "csv" ? "CSV" : "Excel"),
      ),
      columns: [
        column.text("Traded", "trade_date", { width: 92 }),
        column.text("Firm", "firm", { width: 84 }),
        stockColumn(),
        column.side(),
        column.text("Account", "account"),
        column.quantity("Quantity", "quantity"),
        column.price("Average", "average"),
        column.text("Broker", "broker", { width: 88 }),
        column.text("Kind", (row) => ACTIONS[row.action], { width: 96 }),
        ...columns,
        column.actions((row) => (settles && row.first && ["export", "sent"].includes(row.state) ? [["Taken", taken], ["Rejected", rejected]] : []), { width: 140 }),
      ],
    });
  const screen = screenOf(
    list("To pass on to brokers", { state: "export" }, "Nothing is waiting", [column.text("Settles", "settlement_date", { width: 92 })]),
    list("All unsettled allocations", {}, "No allocations", [column.status("State", (row) => STATES[row.state] ?? row.state, TONES, { width: 110 }), column.text("Answer", "answer")]),
  );
  return screen;
}
