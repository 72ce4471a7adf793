// Opens an order or a trade to its ID and its steps, from today's lists or from those of earlier days.
import { request, withQuery } from "../../shared/api.js";
import * as column from "../../shared/columns.js";
import { dialog } from "../../shared/dialog.js";
import { empty, h, setText } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { field, input, select } from "../../shared/forms.js";
import { Table } from "../../shared/table.js";
import { valueAt } from "../../shared/tickets/size.js";
import { openStory } from "../../shared/tickets/story.js";
import { nowMs } from "../clock.js";
import { moneyColumn } from "../columns.js";
import { store } from "../store.js";

export const openOrder = ({ id }) => openStory("Order", id);
export const openTrade = ({ id }) => openStory("Trade", id);

const WEEK_MS = 7 * 86_400_000;
// The activity report also has what an outsourced desk did for the firm, whose steps were told to that desk.
const KINDS = {
  trades: { open: openTrade, isOwn: (trade) => trade.commission !== null },
  orders: { open: openOrder, isOwn: (order) => order.sender === store.me.firm && !order.indication },
};

export function openEarlier() {
  const day = (name, ms) => input(name, { type: "date", min: "1971-01-01", required: true, value: format.date(ms) });
  const kind = select("kind", [
    ["trades", "Trades"],
    ["orders", "Orders"],
  ]);
  const [from, to] = [day("from", nowMs() - WEEK_MS), day("to", nowMs())];
  const filter = input("filter", { placeholder: "Any", oninput: draw, onkeydown: openTyped });
  const status = h("p.muted.grow", { role: "status" });
  const more = h("button", { hidden: true, onclick: () => load(next) }, "Load later ones");
  const onOpen = (row) => KINDS[kind.value].open(row);
  const table = new Table({
    label: "Earlier days",
    columns: columns(onOpen),
    key: (row) => row.place,
    empty: empty("None on these days"),
    onOpen,
  });
  let [rows, next, asked] = [[], null, 0];

  async function load(after) {
    if (!from.checkValidity() || !to.checkValidity()) return;
    const [mine, { isOwn }] = [(asked += 1), KINDS[kind.value]];
    try {
      const response = await request(
        "GET",
        withQuery(`/activity/${kind.value}`, { from: from.value, to: to.value, after }),
      );
      const page = (await response.json()).filter(isOwn);
      if (mine !== asked) return;
      rows = [...(after ? rows : []), ...page].map((row, place) => ({ ...row, place }));
      next = response.headers.get("X-Next");
      setText(status, "Days are each market's own. Enter on a whole ID opens it, whatever its day.");
    } catch (error) {
      if (mine !== asked) return;
      [rows, next] = [[], null];
      setText(status, error.message);
    }
    draw();
  }

  function draw() {
    const text = filter.value.trim().toUpperCase();
    table.setRows(
      rows.filter((row) => [row.symbol, row.id, row.client_id].some((name) => name?.toUpperCase().includes(text))),
    );
    more.hidden = !next;
  }

  function openTyped(event) {
    if (event.key !== "Enter") return;
    event.preventDefault();
    if (table.rows.length === 1) onOpen(table.rows[0]);
    else if (!table.rows.length && filter.value.trim()) openStory("Found by its ID", filter.value.trim());
  }

  for (const control of [kind, from, to]) control.addEventListener("change", () => load());
  load();
  const filters = h(
    ".row",
    field("Show", kind),
    field("From", from),
    field("To", to),
    h(".grow", field("Symbol or ID", filter)),
  );
  return dialog({
    title: "Earlier days",
    wide: true,
    body: [filters, h(".earlier", table.element), h(".row", status, more)],
  });
}

const columns = (open) => [
  column.dateTime("Time", "time", { width: 140 }),
  column.symbol(),
  column.side(),
  column.quantity("Quantity", "quantity", { width: 76 }),
  column.price("Price", (row) => row.price ?? row.average, {
    width: 68,
    text: (row) => format.average(row.price ?? row.average),
  }),
  moneyColumn((row) => valueAt(row.filled ?? row.quantity, row.price ?? row.average), { help: "Of what traded" }),
  column.words("State", "state", { width: 80 }),
  column.text("ID", "id", { tone: () => "mono" }),
  column.actions(() => [["Open", open]]),
];
