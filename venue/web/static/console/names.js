// Stocks' names. They are fetched all at once, as asking for a few would put what staff are looking at in the log.
import { api } from "../shared/api.js";
import * as column from "../shared/columns.js";
import { h } from "../shared/dom.js";

let names = new Map();

/** Without them every screen still works, by symbol. */
export async function loadNames() {
  names = new Map(Object.entries(await api.get("/ops/stock-names").catch(() => ({}))));
}

export const named = (symbol) => (names.has(symbol) ? `${symbol} (${names.get(symbol)})` : symbol);
export const stockColumn = (more) => column.symbol({ render: ({ symbol }) => h("span", { title: names.get(symbol) }, symbol), ...more });
