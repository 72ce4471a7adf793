// Trading quality as a table: by stock, trader, function or day.
import * as column from "../../shared/columns.js";
import { empty, fill, h } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { duration } from "../../shared/scorecard.js";
import { Table } from "../../shared/table.js";
import { Tabs } from "../../shared/tabs.js";
import { BENCHMARKS, functionName, gaps, signed, toneOf } from "./measures.js";

// `filters` gives the values of the form that leave only that row's fills.
const GROUPINGS = [
  { id: "by_stock", title: "Stock", label: String, filters: (symbol) => ({ symbol }) },
  { id: "by_trader", title: "Trader", label: (name) => name ?? "None named", filters: (trader) => ({ trader }) },
  { id: "by_function", title: "Function", label: functionName, filters: (name) => ({ function: name }) },
  { id: "by_day", title: "Day", label: String, filters: (day) => ({ from: day, to: day }) },
];
const NO_MEAN = { bps: null, fills: 0, missing: 0 };

function meanColumn(title, mean, help) {
  const figure = (row) => signed(mean(row).bps);
  const star = (row) => h("span.star", { title: gaps(mean(row)) }, mean(row).fills && mean(row).missing ? "*" : "");
  return column.amount(title, (row) => mean(row).bps, {
    width: 84,
    help,
    text: (row) => `${figure(row)} ${gaps(mean(row)) && `${mean(row).fills}/${mean(row).missing}`}`,
    render: (row) => [figure(row), star(row)],
    tone: (row) => toneOf(mean(row).bps),
  });
}

function columnsOf({ title, label }, delays) {
  const markOut = (seconds) => (row) => row.mark_outs.find((mean) => mean.seconds === seconds) ?? NO_MEAN;
  return [
    column.text(title, (row) => label(row.name), { tone: () => "strong" }),
    column.quantity("Fills", "fills", { width: 56 }),
    column.quantity("Value, US$", "value_usd", { width: 110 }),
    column.amount("Commission", (row) => row.commission.bps, {
      width: 88,
      text: (row) => format.amount(row.commission.bps, 1),
      tone: () => "muted",
    }),
    ...BENCHMARKS.map(({ id, title: name, help }) => meanColumn(name, (row) => row[id], help)),
    ...delays.map((seconds) => meanColumn(`After ${duration(seconds)}`, markOut(seconds), "How the mid moved")),
  ];
}

export class Groups {
  #quality = null;

  /** Opening a row calls `onNarrow(filters)`. */
  constructor(onNarrow) {
    this.onNarrow = onNarrow;
    const tabs = GROUPINGS.map(({ id, title }) => ({ id, title: `By ${title.toLowerCase()}` }));
    this.tabs = new Tabs(tabs, () => this.show(this.#quality));
    this.holder = h(".holder");
    const hint = h("span.faint", "In basis points. * Some fills lack this price. Double-click a row to see it alone.");
    this.element = h(".panel.groups", h(".toolbar", this.tabs.element, h(".grow"), hint), this.holder);
  }

  /** The columns of mark-outs follow the answer, so each gets a table of its own. */
  show(quality) {
    this.#quality = quality;
    const grouping = GROUPINGS.find(({ id }) => id === this.tabs.current);
    const table = new Table({
      label: `Quality by ${grouping.title.toLowerCase()}`,
      columns: columnsOf(
        grouping,
        quality.total.mark_outs.map((mean) => mean.seconds),
      ),
      key: (row) => row.name ?? "",
      empty: empty("No such fills"),
      onOpen: (row) => row.name && this.onNarrow(grouping.filters(row.name)),
    });
    table.setRows(quality[grouping.id]);
    fill(this.holder, table.element);
  }
}
