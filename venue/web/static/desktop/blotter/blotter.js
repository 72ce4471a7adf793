// The trader's indications, those that need attention first.
import * as column from "../../shared/columns.js";
import { badge, empty, fill, h, setText } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { input, select } from "../../shared/forms.js";
import { Table } from "../../shared/table.js";
import { referenceOf, valueAt } from "../../shared/tickets/size.js";
import { countdown } from "../clock.js";
import { moneyColumn, stockColumn } from "../columns.js";
import { bindKey, describeKey, keyCap } from "../keys.js";
import { quoteOf, store, watch } from "../store.js";
import { addIndication, automate, editIndications, remove, setState, STATES } from "./changes.js";
import { COARSE, RANK, standing } from "./standing.js";
import { acceptDrops, chooseFile, lastSweep } from "./upload.js";

const GROUP = "Blotter";
const FILTERS = {
  all: ["All", () => true],
  matches: ["Matches", (row) => row.stands.rank < RANK.rest],
  buy: ["Buys", (row) => row.side === "buy"],
  sell: ["Sells", (row) => row.side === "sell"],
  ...Object.fromEntries(STATES.map((state) => [state, [format.words(state), (row) => row.state === state]])),
};
const STATE_TONES = { active: "good", passive: "muted", outside: "faint" };

function quoted(title, name) {
  return column.price(title, (row) => quoteOf(row.symbol)[name], {
    width: 58,
    tone: (row) => !quoteOf(row.symbol).mid && "muted",
  });
}

const COLUMNS = [
  stockColumn({ width: 116 }),
  column.side({ width: 42 }),
  {
    title: "Match",
    width: 124,
    text: ({ stands }) => stands.label + (stands.until ?? ""),
    sort: ({ stands }) => stands.label,
    render: ({ stands }) =>
      stands.quiet
        ? h("span.faint", stands.label)
        : badge([stands.label, stands.until && [" · ", countdown(stands.until)]], stands.tone),
  },
  column.words("State", "state", { width: 60, tone: (row) => STATE_TONES[row.state] }),
  column.quantity("Available", "available", { width: 80, tone: () => "muted" }),
  column.quantity("Working", "working", {
    width: 80,
    text: (row) => `${row.coarse ? "≈ " : ""}${format.quantity(row.working)}`,
    render: (row) => [row.coarse && h("span.muted", { title: COARSE }, "≈ "), format.quantity(row.working)],
  }),
  moneyColumn((row) => valueAt(row.working, referenceOf(quoteOf(row.symbol)) ?? row.limit) || null, {
    help: "Of the working quantity, at the market",
  }),
  column.quantity("Tolerance", (row) => row.tolerance || null, {
    width: 74,
    tone: () => "muted",
    help: "The smallest contra that it matches. It has none after its first trade",
  }),
  column.quantity("Traded", (row) => row.filled || null, { width: 58 }),
  column.price("Limit", "limit", { width: 58 }),
  quoted("Bid", "bid"),
  quoted("Ask", "ask"),
];

export class Blotter {
  #following = true; // until the trader does anything, the panel shows the top row
  #wanted = null;

  constructor({ onCurrent, onOpen }) {
    this.empty = h("div");
    this.table = new Table({
      label: "Blotter",
      columns: COLUMNS,
      multiple: true,
      empty: this.empty,
      rank: (row) => row.stands.rank,
      rowClass: (row) => row.stands.rank === RANK.theirTurn && "urgent",
      onCurrent: () => {
        onCurrent(this.table.currentKey);
        this.#drawTools();
      },
      onSelect: () => this.#drawTools(),
      onOpen,
    });
    this.redraw = watch(["indications", "quotes"], () => this.#draw());
    this.element = h("section.panel.blotter", this.#toolbar(), this.table.element);
    this.#bindKeys();
    acceptDrops();
    for (const gesture of ["pointerdown", "keydown"])
      addEventListener(gesture, () => (this.#following = false), { capture: true });
  }

  focus() {
    this.table.element.focus();
  }

  /** Makes an indication current as soon as the stream has brought it, whatever the filters. */
  reveal(id) {
    this.#wanted = id;
    this.#following = false;
    this.#draw();
  }

  #toolbar() {
    const onkeydown = (event) => ["Enter", "Escape", "ArrowDown"].includes(event.key) && this.#leaveSearch(event.key);
    this.search = input("search", {
      type: "search",
      placeholder: "Filter  /",
      "aria-label": "Filter by symbol or name",
      oninput: this.redraw,
      onkeydown,
    });
    this.filter = select(
      "filter",
      Object.entries(FILTERS).map(([name, [title]]) => [name, title]),
      { "aria-label": "Show", onchange: this.redraw },
    );
    [this.summary, this.selectedCount] = [h("span.muted.grow.summary"), h("span.accent.strong")];
    this.waitingCount = h("span");
    this.waiting = h("button.waiting", { onclick: () => this.#next() }, this.waitingCount, keyCap("Alt+M"));
    const onRows = (label, action, style = "") =>
      h(`button.${style}`, { onclick: () => this.#onTargets(action) }, label);
    this.bulkTools = h(
      ".row.bulk",
      this.selectedCount,
      STATES.map((state) => onRows(format.words(state), (rows) => setState(rows, state))),
      onRows("Edit…", editIndications),
      onRows("Automate…", automate),
      onRows("Remove…", remove, "danger"),
    );
    this.tools = h(
      ".row",
      h("button", { onclick: () => this.#add() }, "Add indication"),
      h("button", { onclick: chooseFile, title: "Or drop a CSV or xlsx file anywhere" }, "Upload blotter"),
      lastSweep,
    );
    return h(
      ".toolbar",
      h("h2", "Blotter"),
      this.search,
      this.filter,
      this.waiting,
      this.summary,
      this.bulkTools,
      this.tools,
    );
  }

  #bindKeys() {
    describeKey(GROUP, "↑ ↓", "Move; with Shift, select");
    describeKey(GROUP, "Space", "Select; Ctrl+A all, Esc none");
    describeKey(GROUP, "Enter", "Go to the line's ticket");
    bindKey(GROUP, "Alt+M", "Go to the next proposal or match", () => this.#next(), { urgent: true });
    bindKey(GROUP, "/", "Filter by symbol or name", () => this.search.focus());
    for (const state of STATES)
      bindKey(GROUP, `Alt+${state[0].toUpperCase()}`, `Make ${state}`, () =>
        this.#onTargets((rows) => setState(rows, state)),
      );
    bindKey(GROUP, "E", "Edit working quantity and tolerance", () => this.#onTargets(editIndications));
    bindKey(
      GROUP,
      "Delete",
      "Remove",
      () => this.table.element.contains(document.activeElement) && this.#onTargets(remove),
    );
    bindKey(GROUP, "I", "Add an indication", () => this.#add());
    bindKey(GROUP, "U", "Upload the blotter", chooseFile);
  }

  #add() {
    addIndication(({ id }) => this.reveal(id));
  }

  /** The selected lines, else the current one. From inside the panel it is always the one that the panel shows. */
  #onTargets(action) {
    const { selection, currentKey } = this.table;
    const single = !selection.length || document.activeElement.closest(".negotiation");
    const rows = single ? [store.indications.get(currentKey)].filter(Boolean) : selection;
    if (rows.length) action(rows);
  }

  #leaveSearch(key) {
    if (key === "Escape") this.search.value = "";
    this.#draw();
    if (!this.table.current) this.table.move(-Infinity);
    this.focus();
  }

  /** Proposals that wait for an answer in turn, or if there are none, the matches. */
  #next() {
    const rows = this.#allRows()
      .filter((row) => row.stands.rank < RANK.rest)
      .sort((a, b) => a.stands.rank - b.stands.rank);
    const { currentKey } = this.table;
    const urgent = rows.filter((row) => row.stands.rank === RANK.theirTurn);
    const ring = urgent.length ? urgent : rows;
    if (ring.length) this.reveal(ring[(ring.findIndex((row) => row.id === currentKey) + 1) % ring.length].id);
    this.focus();
  }

  #allRows() {
    return [...store.indications.values()].map((indication) => ({ ...indication, stands: standing(indication) }));
  }

  #filtered(rows) {
    const terms = this.search.value
      .toUpperCase()
      .split(/[\s,]+/)
      .filter(Boolean);
    const [, passes] = FILTERS[this.filter.value];
    const phrase = terms.join(" ");
    const isNamed = ({ symbol }) =>
      terms.some((term) => symbol.toUpperCase().includes(term)) || quoteOf(symbol).name?.toUpperCase().includes(phrase);
    const isWanted = (row) => passes(row) && (!terms.length || isNamed(row));
    return rows.filter((row) => row.negotiation || isWanted(row)); // no filter hides a negotiation
  }

  #draw() {
    const all = this.#allRows();
    const arrived = store.indications.has(this.#wanted);
    if (arrived && !this.#filtered(all).some((row) => row.id === this.#wanted))
      [this.search.value, this.filter.value] = ["", "all"];
    this.table.setRows(this.#filtered(all));
    if (arrived) this.table.setCurrent(this.#wanted);
    else if (
      (this.#following || !this.table.currentKey) &&
      this.table.rows.length &&
      this.table.rows[0].id !== this.table.currentKey
    )
      this.table.setCurrent(this.table.rows[0].id);
    if (arrived) this.#wanted = null;
    const matched = all.filter((row) => row.stands.rank <= RANK.match).length;
    const shown = this.table.rows.length < all.length ? `${format.quantity(this.table.rows.length)} of ` : "";
    setText(
      this.summary,
      all.length ? `${shown}${format.count(all.length, "indication")} · ${format.quantity(matched)} matched` : "",
    );
    if (!this.table.rows.length) fill(this.empty, all.length ? empty("Nothing passes the filter") : emptyBlotter());
    this.#drawTools();
  }

  #drawTools() {
    const { size } = this.table.selected;
    setText(this.selectedCount, `${format.quantity(size)} selected`);
    const waiting = this.table.rows.filter(
      (row) => row.stands.rank === RANK.theirTurn && row.id !== this.table.currentKey,
    ).length;
    setText(this.waitingCount, `${format.quantity(waiting)} waiting`);
    this.waiting.hidden = !waiting;
    this.bulkTools.hidden = !size;
    this.tools.hidden = size > 0;
  }
}

function emptyBlotter() {
  return empty(
    "Your blotter is empty",
    "Indications arrive from your order system. You can also add one, or drop a CSV or xlsx file here.",
    "The file needs the columns symbol, side and quantity, and may have limit, placed away and trader.",
  );
}
