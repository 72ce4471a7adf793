// A keyed, sortable table. Only the rows in view exist, and each is changed in place, so that focus, selection and
// scroll outlast any update.
import { arrange, fill, h, oncePerFrame, setClass, setText } from "./dom.js";

const ROW_PX = 28; // --row in base.css
const SPARE_ROWS = 12;
const TICK_PX = 28;
const SLACK_PX = 3; // for wider characters
const FLEXIBLE_PX = 84; // the least that a column without a width gets
const ROOMY_PX = 240; // and what it gets before the others have more than they need
const MOST_FITTED_PX = 360;
const MOST_MEASURED = 2000;
const collator = new Intl.Collator("en", { numeric: true });
const isControl = (element) => element.matches("input, select, button, a");

/**
 * A column is `{title, width?, right?, text(row), tone?(row), sort?(row)}`; `sort: false` turns sorting off.
 * A column with a width widens to its title and its longest content, since a figure or a name must not be cut short.
 * In a table that is short of room it gets no more than that.
 * Those without one share what is left. Their text wraps to two lines, and if that is too few it is in a tooltip.
 * For anything but text, `render(row)` gives nodes, and is called again only when `text(row)` changes. Its second
 * argument is a function that gives the row's latest version, for handlers.
 */
export class Table {
  rows = []; // in the order shown
  selected = new Set();
  currentKey = null;
  #given = [];
  #byKey = new Map();
  #drawn = new Map();
  #sort = null;
  #held = false;
  #needed = []; // by column: the width of the widest content so far
  #measured = []; // by column: the texts that have been
  #anchorKey = null;
  #waiting = h(".empty", "Loading…"); // shown in place of `empty` until there is an answer
  #isWaiting = true;
  #draw = oncePerFrame(() => this.#drawNow());

  /** `rank(row)` orders rows before any sorted column does; `multiple` adds tick boxes. */
  constructor({ label, columns, key = (row) => row.id, empty, rank, rowClass, multiple, onCurrent, onSelect, onOpen }) {
    Object.assign(this, { columns, key, rank, rowClass, multiple, onCurrent, onSelect, onOpen });
    this.tickAll = h("input", {
      type: "checkbox",
      "aria-label": "Select all",
      onchange: () => this.#selectAll(this.tickAll.checked),
    });
    this.headers = columns.map((column) => this.#header(column));
    const tickHeader = multiple && h("th.tick", this.tickAll);
    if (tickHeader) tickHeader.style.width = `${TICK_PX}px`;
    this.gaps = [0, 1].map(() => h("tr.gap", { "aria-hidden": "true" }, h("td")));
    this.body = h("tbody");
    this.table = h(
      "table",
      { role: "grid", "aria-label": label },
      h("thead", h("tr", tickHeader, this.headers)),
      this.body,
    );
    this.#measured = columns.map(() => new Set());
    this.#applyWidths();
    this.empty = empty ?? h(".empty", "Nothing to show");
    this.empty.hidden = true;
    this.element = h(
      ".table",
      { tabindex: 0, onscroll: this.#draw, onkeydown: (event) => this.#onKey(event) },
      this.table,
      this.empty,
      this.#waiting,
    );
    for (const leaving of ["focusout", "pointerout"])
      this.element.addEventListener(leaving, () => setTimeout(() => this.#held && this.setRows(this.#given)));
    new ResizeObserver(this.#draw).observe(this.element);
  }

  get current() {
    return this.#byKey.get(this.currentKey) ?? null;
  }

  get selection() {
    return this.rows.filter((row) => this.selected.has(this.key(row)));
  }

  /** Until the next `setRows`, a table with no rows says this, and not that there are none. */
  wait(text = "Loading…") {
    setText(this.#waiting, text);
    this.#isWaiting = true;
    this.#draw();
  }

  /** Rows that are gone leave the selection, so that nothing unseen is acted on. */
  setRows(rows) {
    [this.#given, this.#isWaiting] = [rows, false];
    this.#byKey = new Map(rows.map((row) => [this.key(row), row]));
    this.#held = this.#isInUse();
    this.rows = this.#held ? this.#inPlace(rows) : this.#ordered(rows);
    const kept = [...this.selected].filter((key) => this.#byKey.has(key));
    if (kept.length < this.selected.size) this.select(kept);
    this.#draw();
  }

  select(keys) {
    this.selected = new Set(keys);
    this.onSelect?.(this.selection);
    this.#draw();
  }

  /** Moves the cursor to a row, and scrolls it into view. */
  setCurrent(key) {
    this.currentKey = key;
    const top = this.#indexOf(key) * ROW_PX;
    const { scrollTop, clientHeight } = this.element;
    if (top >= 0) this.element.scrollTop = Math.min(top, Math.max(scrollTop, top + 2 * ROW_PX - clientHeight));
    this.onCurrent?.(this.current);
    this.#draw();
  }

  #indexOf(key) {
    return this.rows.findIndex((row) => this.key(row) === key);
  }

  /** Rows keep their places under a caret, and under a pointer that is about to press one's button. */
  #isInUse() {
    return this.body.querySelector("input:not([type=checkbox]):focus, select:focus, button:hover") !== null;
  }

  #inPlace(rows) {
    const places = new Map(this.rows.map((row, index) => [this.key(row), index]));
    const place = (row) => places.get(this.key(row)) ?? places.size;
    return [...rows].sort((a, b) => place(a) - place(b));
  }

  #ordered(rows) {
    if (!this.rank && !this.#sort) return rows;
    const { column, direction } = this.#sort ?? {};
    const valueOf = column ? column.sort || column.text : () => null;
    return rows
      .map((row) => ({ row, rank: this.rank?.(row) ?? 0, value: valueOf(row) }))
      .sort((a, b) => a.rank - b.rank || compare(a.value, b.value, direction))
      .map((entry) => entry.row);
  }

  #header(column) {
    const sortable = column.sort !== false && column.title;
    const title = sortable
      ? h("button", { tabindex: -1, onclick: () => this.#sortBy(column) }, column.title)
      : column.title;
    return h(column.right ? "th.right" : "th", { scope: "col", title: column.help }, title);
  }

  /** Ascending, descending, then as given. */
  #sortBy(column) {
    const was = this.#sort?.column === column ? this.#sort.direction : 0;
    this.#sort = was === -1 ? null : { column, direction: was ? -1 : 1 };
    for (const header of this.headers) header.removeAttribute("aria-sort");
    if (this.#sort)
      this.headers[this.columns.indexOf(column)].setAttribute("aria-sort", was ? "descending" : "ascending");
    this.setRows(this.#given);
  }

  #drawNow() {
    const inView = Math.ceil(this.element.clientHeight / ROW_PX);
    const first = Math.max(
      0,
      Math.min(Math.floor(this.element.scrollTop / ROW_PX), this.rows.length - inView) - SPARE_ROWS,
    );
    const shown = this.rows.slice(first, first + inView + 2 * SPARE_ROWS);
    const hadFocus = this.body.contains(document.activeElement);
    this.#drawn = new Map(shown.map((row) => [this.key(row), this.#drawRow(row)]));
    this.gaps[0].style.height = `${first * ROW_PX}px`;
    this.gaps[1].style.height = `${(this.rows.length - first - shown.length) * ROW_PX}px`;
    arrange(this.body, [this.gaps[0], ...[...this.#drawn.values()].map((drawn) => drawn.element), this.gaps[1]]);
    if (hadFocus && !this.body.contains(document.activeElement)) this.element.focus({ preventScroll: true });
    if (inView) this.#fit();
    this.table.setAttribute("aria-rowcount", this.rows.length);
    this.empty.hidden = this.rows.length > 0 || this.#isWaiting;
    this.#waiting.hidden = this.rows.length > 0 || !this.#isWaiting;
    this.tickAll.checked = this.selected.size > 0 && this.selected.size === this.rows.length;
    this.tickAll.indeterminate = this.selected.size > 0 && !this.tickAll.checked;
  }

  /** Measuring forces a layout, so each text is measured once. Digits are all as wide, so a price's tick is no new text. */
  #fit() {
    this.columns.forEach((column, index) => {
      if (!column.width) return;
      const measured = this.#measured[index];
      if (measured.size > MOST_MEASURED) measured.clear();
      for (const cell of [this.headers[index], ...[...this.#drawn.values()].map((drawn) => drawn.cells[index])]) {
        const shape = `${cell.ariaSort} ${cell.textContent.replace(/\d/g, "0")}`;
        if (measured.has(shape)) continue;
        measured.add(shape);
        const needed = Math.min(MOST_FITTED_PX, neededPx(cell) ?? column.width);
        this.#needed[index] = Math.max(this.#needed[index] ?? 0, needed);
      }
    });
    this.#applyWidths();
  }

  #applyWidths() {
    const total = (widths, flexible) =>
      widths.reduce((sum, width) => sum + (width ?? flexible), this.multiple ? TICK_PX : 0);
    const roomy = this.columns.map(({ width }, index) => width && Math.max(width, this.#needed[index] ?? 0));
    const isTight = total(roomy, ROOMY_PX) > this.element?.clientWidth;
    const widths = isTight ? roomy.map((width, index) => this.#needed[index] ?? width) : roomy;
    this.headers.forEach((header, index) => (header.style.width = widths[index] ? `${widths[index]}px` : ""));
    this.table.style.minWidth = `${total(widths, FLEXIBLE_PX)}px`;
  }

  #drawRow(row) {
    const key = this.key(row);
    const drawn = this.#drawn.get(key) ?? this.#newRow(key);
    drawn.row = row;
    setClass(drawn.element, this.rowClass?.(row), key === this.currentKey && "current");
    if (drawn.tick) drawn.element.ariaSelected = drawn.tick.checked = this.selected.has(key);
    this.columns.forEach((column, index) => {
      const cell = drawn.cells[index];
      const text = String(column.text?.(row) ?? "");
      setClass(cell, column.right && "right", column.tone?.(row));
      if (drawn.texts[index] === text) return;
      drawn.texts[index] = text;
      if (column.render)
        fill(
          cell,
          column.render(row, () => drawn.row),
        );
      else setText(cell.firstElementChild ?? cell, text);
    });
    return drawn;
  }

  #newRow(key) {
    const tick = this.multiple && h("input", { type: "checkbox", tabindex: -1, "aria-label": "Select" });
    const wraps = (column) => !column.width && !column.render;
    const cells = this.columns.map((column) =>
      h("td", { onpointerenter: titleIfClipped }, wraps(column) && h(".wraps")),
    );
    const onclick = (event) => this.#onClick(event, key);
    const ondblclick = (event) => isControl(event.target) || this.onOpen?.(this.#byKey.get(key));
    const onmousedown = (event) => this.multiple && event.shiftKey && event.preventDefault(); // no text selection
    const element = h("tr", { "data-key": key, onclick, ondblclick, onmousedown }, tick && h("td.tick", tick), cells);
    return { element, cells, tick, texts: [] };
  }

  #onClick(event, key) {
    const ticked = event.target.closest(".tick");
    if (!ticked && event.target.closest("button, a")) return;
    if (this.multiple && event.shiftKey) this.#selectTo(key);
    else if (this.multiple && (ticked || event.ctrlKey || event.metaKey)) this.#toggle(key);
    else this.#anchorKey = key;
    if (ticked || !isControl(event.target)) this.element.focus({ preventScroll: true });
    this.setCurrent(key);
  }

  #onKey(event) {
    if (event.target !== this.element || !this.rows.length) return;
    const page = Math.max(1, Math.floor(this.element.clientHeight / ROW_PX) - 2);
    const step = { ArrowDown: 1, ArrowUp: -1, PageDown: page, PageUp: -page, End: Infinity, Home: -Infinity }[
      event.key
    ];
    if (step) this.move(step, event.shiftKey);
    else if (event.key === "Enter" && this.current && this.onOpen) this.onOpen(this.current);
    else if (event.key === " " && this.multiple && this.current) this.#toggle(this.currentKey);
    else if (event.key === "a" && this.multiple && (event.ctrlKey || event.metaKey)) this.#selectAll(true);
    else if (event.key === "Escape" && this.selected.size) this.select([]);
    else return;
    event.preventDefault();
  }

  move(step, extend = false) {
    if (!this.rows.length) return;
    const key = this.key(this.rows[Math.max(0, Math.min(this.rows.length - 1, this.#indexOf(this.currentKey) + step))]);
    if (extend && this.multiple) this.#selectTo(key);
    else this.#anchorKey = key;
    this.setCurrent(key);
  }

  #toggle(key) {
    this.#anchorKey = key;
    if (!this.selected.delete(key)) this.selected.add(key);
    this.select(this.selected);
  }

  #selectTo(key) {
    if (!this.#byKey.has(this.#anchorKey)) this.#anchorKey = this.current ? this.currentKey : key;
    const ends = [this.#indexOf(this.#anchorKey), this.#indexOf(key)];
    this.select(this.rows.slice(Math.min(...ends), Math.max(...ends) + 1).map(this.key));
  }

  #selectAll(on) {
    this.select(on ? this.#byKey.keys() : []);
  }
}

/** Missing values go last in either direction. */
function compare(a, b, direction) {
  const missing = (value) => value === null || value === undefined || Number.isNaN(value);
  if (missing(a) || missing(b)) return missing(a) - missing(b);
  return direction * (typeof a === "string" ? collator.compare(a, b) : a - b);
}

/** Null for content that takes whatever room it is given, such as an input. */
function neededPx(cell) {
  const content = new Range();
  content.selectNodeContents(cell);
  const { paddingLeft, paddingRight } = getComputedStyle(cell);
  const needed = content.getBoundingClientRect().width + parseFloat(paddingLeft) + parseFloat(paddingRight);
  const stretches = Math.abs(needed - cell.getBoundingClientRect().width) < 0.1;
  return stretches ? null : Math.ceil(needed) + SLACK_PX;
}

function titleIfClipped({ target: cell }) {
  const box = cell.querySelector(".wraps") ?? cell;
  cell.title =
    box.scrollWidth > box.clientWidth || box.scrollHeight > box.clientHeight + SLACK_PX ? cell.textContent : "";
}
