// What the screens are made of: panels, lists that load from the API, and dialogs for acts.
import { api, request, withQuery } from "../shared/api.js";
import * as column from "../shared/columns.js";
import { dialog } from "../shared/dialog.js";
import { h, setText } from "../shared/dom.js";
import * as format from "../shared/format.js";
import { field, input, values } from "../shared/forms.js";
import { Table } from "../shared/table.js";
import { toast } from "../shared/toast.js";

const PAGE_ROWS = 500;
const LEAST_RELOAD_MS = 10_000;

export const spacer = () => h("span.grow");
export const panel = (title, tools, ...content) => h("section.panel", { "aria-label": title }, h(".toolbar", h("h2", title), tools), content);
export const sized = (size, element) => (element.classList.add(size), element);
export const segment = encodeURIComponent;
export const historyLink = (id) => h("a", { href: `#history/${segment(id)}`, title: "Its history" }, id);
export const exactTime = (time) => `${format.dateTime(time)}.${(/\.(\d{3})/.exec(time) ?? [, "000"])[1]}`;
export const quoteText = ({ bid, ask }) => (bid ? h("span", `${format.price(bid)} / ${format.price(ask)}`) : h("span.faint", "–"));
export const idColumn = (title, get = "id", more = {}) => column.text(title, get, { width: 156, render: (row) => row[get] && historyLink(row[get]), ...more });
export const filterBox = (name, label) => input(name, { placeholder: label, "aria-label": label });
export const dayBox = (name, label, value) => input(name, { type: "date", min: "1971-01-01", "aria-label": label, title: label, value });
export const dayBoxes = (from, to) => [dayBox("from", "From", from), h("span.faint", "to"), dayBox("to", "To", to)];
export const reasonField = (hint) => field("Reason", input("reason", { required: true, maxlength: 1000 }), hint);
export const stoppedFor = (reason) => reason && h("p.muted", "It was stopped for: ", h("bdi", reason));
export const staffReasonField = () => reasonField("For the record and for staff. No client is told it.");

/**
 * A table that loads itself. Every load is a recorded look, so none is on a timer. When the pulse names its `topic`,
 * a `live` list loads again, at most every ten seconds and only while in view; any other offers to.
 */
export class List {
  #rows = [];
  #next = null;
  #asked = 0;
  #loadedMs = 0;
  #stale = false;

  constructor({ title, path, filters = [], tools = [], topic, live, paged = true, query, shape = (rows) => rows, note, onLoad, ...table }) {
    Object.assign(this, { path, topic, live, paged, query, shape, onLoad });
    this.table = new Table({ label: title, ...table });
    this.form = h("form", { onsubmit: (event) => event.preventDefault(), onchange: () => this.form.checkValidity() && this.load() }, filters);
    this.count = h("span.faint");
    this.more = h("button.quiet", { hidden: true, onclick: () => this.load(this.#next) }, "Load more");
    this.refresh = h("button.quiet", { onclick: () => this.load() }, "Refresh");
    this.error = h("p.error", { role: "alert" });
    const toolbar = [this.form, note && h("span.faint", note), spacer(), this.count, this.more, this.refresh, tools];
    this.element = panel(title, toolbar, this.error, this.table.element);
    this.table.empty.classList.add("faint");
  }

  async load(after) {
    const asked = (this.#asked += 1);
    this.#loadedMs = Date.now();
    this.#setStale(false);
    this.table.wait();
    try {
      const given = values(this.form);
      const query = { ...(this.query ? this.query(given) : given), ...(this.paged && { limit: PAGE_ROWS, after }) };
      const response = await request("GET", withQuery(this.path, query));
      const rows = await response.json();
      if (asked !== this.#asked) return;
      this.#rows = after ? [...this.#rows, ...rows] : rows;
      this.#next = response.headers.get("X-Next");
      const lacks = response.headers.get("X-Lacks");
      setText(this.error, lacks ? `Older rows may be missing. ${lacks}.` : "");
    } catch (error) {
      if (asked !== this.#asked) return;
      if (!after) [this.#rows, this.#next] = [[], null];
      setText(this.error, error.message);
    }
    this.more.hidden = !this.#next;
    const shown = this.shape(this.#rows);
    setText(this.count, shown.length ? format.count(shown.length, "row") : "");
    this.table.setRows(shown);
    this.onLoad?.(shown);
  }

  pulse({ changed }) {
    if (changed.includes(this.topic)) this.#setStale(true);
    if (this.#stale && this.live && !document.hidden && Date.now() - this.#loadedMs > LEAST_RELOAD_MS) this.load();
  }

  #setStale(stale) {
    this.#stale = stale;
    setText(this.refresh, stale ? "Show changes" : "Refresh");
    this.refresh.className = stale ? "primary" : "quiet";
  }
}

/** A screen of lists, one above the other. */
export function screenOf(...lists) {
  const shown = lists.filter(Boolean);
  return {
    element: h(".screen", shown.map((list) => list.element)),
    show: () => Promise.all(shown.map((list) => list.load())),
    pulse: (pulse) => shown.forEach((list) => list.pulse(pulse)),
  };
}

/**
 * Asks first, then posts `body(values)` to `path`: by default the values themselves. With no fields the focus starts on
 * Cancel, so that a stray Enter does nothing. `check(body)` may throw to stop it, and `then` runs once it has succeeded.
 */
export async function act({ title, text, fields = [], action, tone = "danger", path, body = (given) => given, check, done, then }) {
  const submit = async (given) => (await check?.(body(given)), api.post(path, body(given)));
  if (!(await dialog({ title, body: [text && h("p", text), fields], action, tone, submit }))) return;
  toast(done, "good");
  await then?.();
}
