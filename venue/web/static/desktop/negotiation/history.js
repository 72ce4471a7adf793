// What has happened to one indication, the latest first: each side's prices, its trades and how a negotiation ended.
import { fill, h } from "../../shared/dom.js";
import * as format from "../../shared/format.js";
import { openStory, stepsOf } from "../../shared/tickets/story.js";
import { changed, store } from "../store.js";

const MOST_LINES = 30;
const PRICED = ["invited", "proposed", "proposal"];
const toneOf = (kind) => (["traded", "fill"].includes(kind) ? "good" : PRICED.includes(kind) ? "" : "muted");

export class History {
  #recorded = new Map(); // by indication: its steps from before this page was opened
  #drawn = "";

  constructor() {
    this.element = h("section.history", { "aria-label": "History", tabindex: 0 });
  }

  show({ id, negotiation, filled }) {
    const notices = store.notices.filter((notice) => notice.id === id && !(negotiation && notice.kind === "chat"));
    if ((negotiation || filled) && !notices.some(({ kind }) => PRICED.includes(kind))) this.#read(id);
    const recorded = this.#recorded.get(id) ?? [];
    const isNew = (notice) => !recorded.some(({ time, text }) => time === notice.time && text === notice.text);
    const lines = [...notices.filter(isNew), ...recorded].slice(0, MOST_LINES);
    this.element.hidden = !lines.length;
    const summary = JSON.stringify([id, lines]);
    if (summary === this.#drawn) return;
    this.#drawn = summary;
    fill(
      this.element,
      lines.map(({ time, kind, text }) => h("p", h("time.faint", format.time(time)), h(`span.${toneOf(kind)}`, text))),
      h("button.link", { onclick: () => openStory("Indication", id) }, "All its steps…"),
    );
  }

  async #read(id) {
    if (this.#recorded.has(id)) return;
    this.#recorded.set(id, []);
    const { steps } = await stepsOf(id).catch(() => ({ steps: [] })); // the notices from now on are still shown
    this.#recorded.set(id, steps.slice(-MOST_LINES).reverse());
    changed("notices");
  }
}
