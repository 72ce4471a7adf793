// What became of a blotter file: the lines left out or the bad rows, and how each column was read.
import { api } from "../../shared/api.js";
import { dialog } from "../../shared/dialog.js";
import { h } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { select } from "../../shared/forms.js";
import { Table } from "../../shared/table.js";

const ROLES = {
  ignore: "Not read",
  symbol: "Stock's ticker or code",
  exchange: "Exchange",
  currency: "Currency",
  security_type: "Security type",
  side: "Side",
  short: "Short sale, yes or no",
  status: "Status",
  order_type: "Order type",
  quantity: "Order's whole quantity",
  available: "Quantity left",
  filled: "Quantity filled",
  cancelled: "Quantity cancelled",
  idle: "Quantity left and not placed",
  placed_away: "Quantity placed away",
  limit: "Limit",
  stop: "Stop price",
  trader: "Trader",
};
const BY_HEADER = "";

export function counts(swept) {
  const parts = ["added", "changed", "removed", "unchanged"].map((name) => `${format.quantity(swept[name])} ${name}`);
  if (swept.finished) parts.push(`${format.quantity(swept.finished)} filled or cancelled`);
  if (swept.skipped.length) parts.push(`${format.quantity(swept.skipped.length)} left out`);
  return parts.join(", ");
}

/** Give `swept`, or else `error`. Resolves to whether the trader asked for the file to be swept again. */
export function showReport({ file, swept, error }) {
  const columns = (swept ?? error.body)?.columns ?? [];
  const faults = error?.body?.faults ?? [];
  const outcome = swept
    ? [h("p", `${counts(swept)}.`), swept.skipped.length > 0 && skippedLines(swept.skipped)]
    : [
        faults.length > 1 ? badRows(faults) : h("p.error", error.message),
        error.status > 0 && h("p.muted", "Nothing was changed: the indications of your last sweep are still live."),
      ];
  return dialog({
    title: swept ? "The blotter was swept" : "The blotter was not swept",
    wide: columns.length > 0,
    body: h(".sweep-report.stack", h("p.strong", file.name), outcome, columns.length > 0 && readings(columns)),
    submit: columns.length > 0 ? (chosen) => keep(columns, chosen) : undefined,
    action: "Keep columns and sweep again",
    back: "Close",
  });
}

function listed(label, columns, rows) {
  const table = new Table({ label, columns, key: (row) => row.id });
  table.setRows(rows.map((row, id) => ({ ...row, id })));
  const box = h(".sweep-lines", table.element);
  box.style.setProperty("--rows", Math.min(rows.length, 6) + 1);
  return [h("h3", label), box];
}

const skippedLines = (skipped) =>
  listed(
    "Lines left out",
    [
      { title: "Row", width: 60, right: true, text: (line) => String(line.row), sort: (line) => line.row },
      { title: "Stock", width: 130, text: (line) => line.symbol },
      { title: "Why", text: (line) => format.sentence(line.message) },
    ],
    skipped,
  );

const badRows = (faults) =>
  listed("What could not be read", [{ title: "Row and cause", text: (fault) => fault.message, sort: false }], faults);

/** A doubtful column that is not read starts unanswered, so that "Not read" can be chosen and kept. */
const isUnanswered = (column) => column.warning && !column.read_as;
const firstChoice = (column) => (isUnanswered(column) ? BY_HEADER : (column.read_as ?? "ignore"));

function readings(columns) {
  const controls = columns.map((column, place) => {
    const choices = Object.entries(ROLES);
    if (isUnanswered(column)) choices.unshift([BY_HEADER, "Say what it is…"]);
    else if (column.correction) choices.push([BY_HEADER, "Forget my correction"]);
    return h(
      "label.field",
      h("span", column.header),
      select(`column${place}`, choices, { value: firstChoice(column), "aria-label": column.header }),
      column.warning && h("small.warn", format.sentence(column.warning)),
      column.correction && h("small", "Your correction"),
    );
  });
  return [h("h3", "How each column was read"), h(".sweep-columns", controls)];
}

async function keep(columns, chosen) {
  const changed = columns
    .map((column, place) => ({ ...column, role: chosen[`column${place}`] }))
    .filter((column) => column.role !== firstChoice(column));
  // Or a stray Enter could sweep this morning's file over a later one.
  if (!changed.length) throw new Error("No column has been changed. To sweep a newer file, upload it.");
  const kept = new Map(Object.entries((await api.get("/settings")).blotter_columns));
  for (const { header, correction, role } of changed) {
    kept.delete(correction);
    if (role !== BY_HEADER) kept.set(header, role);
  }
  await api.patch("/settings", { blotter_columns: Object.fromEntries(kept) });
}
